// Runs the test files named as arguments, or else all of them, against one service: a start is too
// slow to repeat for each file.
import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { startService } from './service.js';

const SUITES = ['relay', 'module', 'console', 'store', 'surroundings'];
const NODE_FLAGS = [
  '--test',
  '--test-reporter=spec',
  '--test-concurrency=1',
  // Node 20 applies this to a whole file.
  '--test-timeout=600000',
  // Some clients leave timers running for half a minute after they are closed.
  '--test-force-exit',
];

// Dying of a signal would leave the service and its data behind.
const interrupted = new AbortController();
for (const name of ['SIGINT', 'SIGTERM']) process.on(name, () => interrupted.abort());
const { signal } = interrupted;

function testFiles(suites) {
  if (process.argv.length > 2) return process.argv.slice(2);
  return suites.map((suite) => join(import.meta.dirname, '..', suite)).flatMap((folder) =>
    readdirSync(folder)
      .filter((name) => name.endsWith('.test.js'))
      .map((name) => join(folder, name)),
  );
}

function testsPass(suites, env) {
  const tests = spawn(process.execPath, [...NODE_FLAGS, ...testFiles(suites)], {
    env: { ...process.env, ...env },
    stdio: 'inherit',
    signal,
  });
  return new Promise((resolve) => {
    tests.once('error', (error) => console.error(error.message));
    tests.once('close', (code) => resolve(code === 0));
  });
}

function runAgainstGivenRelay() {
  // This relay may hold an earlier run's events, so the authors have to be new ones.
  const seed = process.env.E2E_SEED || randomBytes(8).toString('hex');
  console.log(`E2E_SEED=${seed}`);
  return testsPass(['relay'], { E2E_SEED: seed });
}

async function runAgainstJar() {
  const service = await startService({}, { signal });
  try {
    const passed = await testsPass(SUITES, {
      RELAY_URL: service.relayUrl,
      SERVICE_URL: service.url,
      ADMIN_TOKEN: service.adminToken,
    });
    if (!passed) console.error(`The service's log:\n${service.log()}`);
    return passed;
  } finally {
    await service.stop();
  }
}

const passed = await (process.env.RELAY_URL ? runAgainstGivenRelay() : runAgainstJar());
process.exitCode = passed ? 0 : 1;
