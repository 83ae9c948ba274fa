// Chooses the tab that holds the connection. Two at once would only waste traffic: the database is safe either way.
import { randomId } from './versions.js';
import { Wakeup, withController } from './waiting.js';

/** @typedef {(signal: AbortSignal) => Promise<void>} Task */

const ANSWER_MS = 250;
const POLL_MS = 2000;

/**
 * Runs the task whenever this tab leads, until the signal aborts. When the task returns, another tab gets a turn.
 *
 * @param {string} name
 * @param {Task} task
 * @param {AbortSignal} signal
 */
export async function lead(name, task, signal) {
  const locks = globalThis.navigator?.locks;
  if (!locks) return leadByElection(name, task, signal);
  try {
    while (!signal.aborted) await locks.request(name, { signal }, () => task(signal));
  } catch (error) {
    if (!signal.aborted) throw error;
  }
}

/**
 * For pages on plain http, which have no Web Locks. A tab asks who leads, and leads if none answers. Of two leaders,
 * the one with the greater id stops. The leader needs no timer, which a browser would slow down in a hidden tab.
 *
 * @param {string} name
 * @param {Task} task
 * @param {AbortSignal} signal
 */
async function leadByElection(name, task, signal) {
  const id = randomId();
  const channel = new BroadcastChannel(`${name} election`);
  const answered = new Wakeup();
  const resigned = new Wakeup();
  /** @type {AbortController | undefined} */
  let term;
  /** Whether another tab has been heard from since this one began to lead. */
  let hasRivals;

  channel.onmessage = ({ data }) => {
    hasRivals = true;
    if (data.type === 'resigned') resigned.set();
    else if (data.type === 'leading' && !term) answered.set();
    else if (data.type === 'leading' && data.id < id) term?.abort();
    else if (term) channel.postMessage({ type: 'leading', id });
  };

  try {
    while (!signal.aborted) {
      answered.clear();
      channel.postMessage({ type: 'asking' });
      if (!(await answered.wait(signal, ANSWER_MS)) && !signal.aborted) {
        hasRivals = false;
        channel.postMessage({ type: 'leading', id });
        await withController(signal, (controller) => task((term = controller).signal));
        term = undefined;
        resigned.clear();
        channel.postMessage({ type: 'resigned' });
        if (!hasRivals) continue;
      }
      await resigned.wait(signal, POLL_MS);
    }
  } finally {
    channel.close();
  }
}
