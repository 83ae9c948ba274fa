import { setTimeout as pause } from 'node:timers/promises';

const POLL_MS = 50;

/** Repeats a check until it does not throw, and returns its result. Past the time limit, its last failure is thrown. */
export async function eventually(check, limitMs = 45_000) {
  const deadline = performance.now() + limitMs;
  for (;;) {
    try {
      return await check();
    } catch (error) {
      if (performance.now() > deadline) throw error;
      await pause(POLL_MS);
    }
  }
}
