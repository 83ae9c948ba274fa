// Waiting that can be aborted.
import { NegentropyError } from '../negentropy.js';

const FIRST_LIMIT_MS = 30_000;
const LONGEST_LIMIT_MS = 16 * 60_000;

/** Wakes one waiting task. If none is waiting, the next wait ends at once. */
export class Wakeup {
  #isSet = false;
  #wake = () => {};

  set() {
    this.#isSet = true;
    this.#wake();
  }

  clear() {
    this.#isSet = false;
  }

  /**
   * Returns when it is set, the signal aborts or the time is up, and tells whether it was set.
   *
   * @param {AbortSignal} signal
   * @param {number} [milliseconds]
   */
  async wait(signal, milliseconds) {
    if (!this.#isSet && !signal.aborted) {
      let timer;
      await new Promise((resolve) => {
        this.#wake = () => resolve(undefined);
        signal.addEventListener('abort', this.#wake);
        if (milliseconds !== undefined) timer = setTimeout(resolve, milliseconds);
      });
      clearTimeout(timer);
      signal.removeEventListener('abort', this.#wake);
    }
    const wasSet = this.#isSet;
    this.clear();
    return wasSet;
  }
}

/** How long one exchange may take. It doubles whenever it is passed, so that a slow network still makes progress. */
export class TimeLimit {
  #milliseconds = FIRST_LIMIT_MS;

  reset() {
    this.#milliseconds = FIRST_LIMIT_MS;
  }

  /**
   * @template T
   * @param {Promise<T>} exchange
   * @param {AbortController} controller of the exchange, which is aborted if the limit is passed
   */
  apply(exchange, controller) {
    const limit = this.#milliseconds;
    const timer = setTimeout(() => {
      this.#milliseconds = Math.min(2 * limit, LONGEST_LIMIT_MS);
      controller.abort(new NegentropyError('connection_failed', `The service did not answer in ${limit / 1000} s`));
    }, limit);
    return exchange.finally(() => clearTimeout(timer));
  }
}

/**
 * Runs a task under a controller of its own, which aborts when the signal does, and when the task ends.
 *
 * @template T
 * @param {AbortSignal} signal
 * @param {(controller: AbortController) => Promise<T>} task
 */
export async function withController(signal, task) {
  const controller = new AbortController();
  const abort = () => controller.abort(signal.reason);
  signal.addEventListener('abort', abort);
  if (signal.aborted) abort();
  try {
    return await task(controller);
  } finally {
    signal.removeEventListener('abort', abort);
    controller.abort();
  }
}
