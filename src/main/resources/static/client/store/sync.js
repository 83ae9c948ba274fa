// The leading tab's work: keeps a connection up, and tells all tabs how it is doing.
import { NegentropyError } from '../negentropy.js';
import { Connection } from './connection.js';
import { TimeLimit, Wakeup, withController } from './waiting.js';

/** @typedef {import('./connection.js').Failure} Failure */
/** @typedef {'connecting' | 'syncing' | 'synced' | 'offline' | 'failed'} State */
/**
 * `answers` lists the calls of `sync` that this settles: with the error if there is one.
 * @typedef {{ state: State, error?: Failure, answers: string[] }} Progress
 */
/**
 * What tabs tell each other: one has opened the store, has begun to lead, wants a sync, or has news.
 * @typedef {{ type: 'opened' | 'leading' }
 *   | { type: 'sync', id: string }
 *   | ({ type: 'commit' } & import('./database.js').Commit)
 *   | ({ type: 'progress' } & Progress)} Message
 */

const FIRST_RETRY_MS = 500;
const LONGEST_RETRY_MS = 30_000;
/** Failures that pass without anyone's help. */
const PASSING = [
  'connection_failed',
  'token_unavailable',
  'set_not_found',
  'changes_expired',
  'request_timeout',
  'session_not_found',
  'too_many_sessions',
  'rate_limited',
  'internal_error',
  'index_memory_busy',
  'database_unavailable',
  'issuer_unavailable',
];

export class SyncLoop {
  #replica;
  #publish;
  #timeLimit = new TimeLimit();
  #retry = new Wakeup();
  #failures = 0;
  /** @type {Set<string>} */
  #requests = new Set();
  /** @type {{ connection: Connection, controller: AbortController } | undefined} */
  #current;
  /**
   * Undefined unless this tab leads.
   * @type {Progress | undefined}
   */
  #progress;

  /**
   * @param {import('./connection.js').Replica} replica
   * @param {(progress: Progress) => void} publish
   */
  constructor(replica, publish) {
    this.#replica = replica;
    this.#publish = publish;
  }

  repeatProgress() {
    if (this.#progress) this.#publish(this.#progress);
  }

  checkOutbox() {
    this.#current?.connection.checkOutbox();
  }

  /**
   * Asks for a reconciliation that starts after this call.
   *
   * @param {string} id
   */
  request(id) {
    if (!this.#progress || this.#requests.has(id)) return;
    this.#requests.add(id);
    this.#current?.connection.reconcileAgain();
    this.#retry.set();
  }

  /** For when the network has changed, which can leave a connection open and silent. */
  reconnect() {
    this.#current?.controller.abort(new NegentropyError('connection_failed', 'The network has changed'));
    this.#retry.set();
  }

  /**
   * Returns when the signal aborts, or to let another tab try its token.
   *
   * @param {AbortSignal} signal
   * @param {() => void} onStart
   */
  async run(signal, onStart) {
    this.#progress = { state: 'connecting', answers: [] };
    onStart();
    try {
      while (!signal.aborted) {
        const error = await this.#attempt(signal);
        const delay = Math.min(FIRST_RETRY_MS * 2 ** this.#failures++, LONGEST_RETRY_MS);
        if (this.#requests.size > 0) continue;
        await this.#retry.wait(signal, delay * (0.5 + Math.random() / 2));
        if (error.code === 'unauthenticated' || error.code === 'token_unavailable') return;
      }
    } finally {
      this.#progress = undefined;
      this.#requests.clear();
    }
  }

  /**
   * Returns what ended the connection.
   *
   * @param {AbortSignal} signal
   */
  async #attempt(signal) {
    const requestsAtStart = [...this.#requests];
    let wasIdle = false;
    this.#retry.clear();
    const onBusy = () => this.#report('syncing');
    /** @param {Failure} [shortfall] */
    const onIdle = (shortfall) => {
      wasIdle = true;
      this.#failures = 0;
      this.#timeLimit.reset();
      this.#retry.clear();
      this.#report(shortfall ? 'failed' : 'synced', shortfall, [...this.#requests]);
    };
    const failure = await withController(signal, (controller) => {
      const connection = new Connection(this.#replica, this.#timeLimit, controller);
      this.#current = { connection, controller };
      return connection.run(onBusy, onIdle);
    }).catch(failureOf);
    this.#current = undefined;

    if (signal.aborted) return failure;
    // A good connection also ends when its token expires or the service restarts. Only a new one tells how things are.
    if (wasIdle) this.#report('connecting');
    else this.#report(PASSING.includes(failure.code) ? 'offline' : 'failed', failure, requestsAtStart);
    return failure;
  }

  /**
   * @param {State} state
   * @param {Failure} [error]
   * @param {string[]} [answers]
   */
  #report(state, error, answers = []) {
    for (const id of answers) this.#requests.delete(id);
    this.#progress = { state, error, answers: [] };
    this.#publish({ state, error, answers });
  }
}

/**
 * Returns a plain object, since an error loses its `code` on the way to another tab.
 *
 * @param {unknown} error
 * @returns {Failure}
 */
export function failureOf(error) {
  if (error instanceof NegentropyError) return { code: error.code, message: error.message };
  return { code: error instanceof DOMException ? 'storage_failed' : 'unexpected', message: `${error}` };
}
