// A key-value store for web pages that works offline, and syncs with a keyed set of negentropy-service. MIT licence.
import { NegentropyError, RemoteSet } from './negentropy.js';
import { encrypted, PLAIN, valueOf } from './store/codec.js';
import { Database } from './store/database.js';
import { lead } from './store/leader.js';
import { Listeners } from './store/listeners.js';
import { failureOf, SyncLoop } from './store/sync.js';
import { randomId, UNDATED } from './store/versions.js';

export { NegentropyError };

/**
 * @typedef {object} StoreOptions
 * @property {import('./negentropy.js').Token} token
 * @property {string} [secret] encrypts keys and values on the device
 * @property {string} [name] names the copy on this device. By default, the set's URL
 * @property {() => number} [now] the device's clock in epoch milliseconds, for tests. By default, `Date.now`
 */
/**
 * @typedef {object} Status
 * @property {'connecting' | 'syncing' | 'synced' | 'offline' | 'failed' | 'closed'} state
 * @property {number} pending how many keys have an edit that the service has not acknowledged
 * @property {{ code: string, message: string }} [error] why the state is `offline` or `failed`
 */
/**
 * An edit that lost or was refused, or a record that cannot be read.
 * @template [Value=unknown]
 * @typedef {object} Problem
 * @property {number} id
 * @property {'lost' | 'refused' | 'unreadable'} type
 * @property {string} key
 * @property {Value | undefined} value what the store no longer shows. Undefined if that was a deletion, or nothing
 * @property {string} [code] the service's reason for a refusal
 * @property {string} message
 */

/**
 * JSON values by key. Reads and writes use the device's copy and never wait for the network.
 *
 * @template [Value=unknown]
 */
export class Store {
  #database;
  #codec;
  #now;
  #loop;
  #channel;
  #closing = new AbortController();
  /** Calls and news are handled one at a time, in order. Encryption would otherwise let one overtake another. */
  #queue = Promise.resolve();
  #leading = Promise.resolve();
  /** @type {Status} */
  #status = { state: 'connecting', pending: 0 };
  /** @type {Omit<Status, 'pending'>} */
  #progress = { state: 'connecting' };
  /** @type {Map<string, (error?: { code: string, message: string }) => void>} */
  #syncCalls = new Map();
  /** @type {Listeners<string[]>} */
  #changeListeners = new Listeners();
  /** @type {Listeners<Status>} */
  #statusListeners = new Listeners();
  /** @type {Listeners<Problem<Value>>} */
  #problemListeners = new Listeners();

  /**
   * Opens the device's copy of a set, and starts to sync it. The set is created if need be.
   *
   * @template [Value=unknown]
   * @param {string | URL} url such as `https://sync.example/v1/sets/todos`
   * @param {StoreOptions} options
   * @returns {Promise<Store<Value>>}
   */
  static async open(url, { token, secret, name, now = Date.now }) {
    const remote = new RemoteSet(url, { token });
    const codec = await codecFor(url, secret);
    const database = await Database.open(databaseName(url, name), codec.id);
    /** @type {Store<Value>} */
    const store = new Store({ remote, database, codec, now }, `${databaseName(url, name)} ${codec.id}`);
    await store.#enqueue(() => store.#refreshStatus());
    return store;
  }

  /**
   * Deletes the device's copy, edits that were never sent included, and closes it in every tab. The set stays.
   *
   * @param {string | URL} url
   * @param {{ name?: string }} [options]
   */
  static async destroy(url, { name } = {}) {
    await Database.delete(databaseName(url, name));
  }

  /**
   * @private
   * @param {import('./store/connection.js').Replica} replica
   * @param {string} name shared by the tabs that have the same copy open
   */
  constructor(replica, name) {
    const { signal } = this.#closing;
    this.#database = replica.database;
    this.#codec = replica.codec;
    this.#now = replica.now;
    this.#loop = new SyncLoop(replica, (progress) => this.#broadcast({ type: 'progress', ...progress }));
    this.#channel = new BroadcastChannel(name);
    this.#channel.onmessage = ({ data }) => this.#receive(data);
    this.#database.onCommit = (commit) => this.#broadcast({ type: 'commit', ...commit });
    this.#database.onClose = () => this.close();
    for (const event of ['online', 'offline']) {
      globalThis.addEventListener?.(event, () => this.#loop.reconnect(), { signal });
    }
    this.#channel.postMessage({ type: 'opened' });
    const onStart = () => this.#broadcast({ type: 'leading' });
    this.#leading = lead(name, (term) => this.#loop.run(term, onStart), signal).catch((error) =>
      this.#receive({ type: 'progress', state: 'failed', error: failureOf(error), answers: [] }),
    );
  }

  /** How the sync is doing. It is a new object whenever it changes, and only then. */
  get status() {
    return this.#status;
  }

  /**
   * Returns a key's value, or undefined if it has none.
   *
   * @param {string} key
   * @returns {Promise<Value | undefined>}
   */
  get(key) {
    return this.#enqueue(async () => {
      const [content] = await this.#database.contents(await this.#codec.encodeKey(key));
      if (!content || content.deleted) return undefined;
      const value = await valueOf(this.#codec, content);
      if (value === undefined) throw new NegentropyError('unreadable', `The value of ${key} cannot be read`);
      return value;
    });
  }

  /**
   * Returns the entries in the order of their keys, without any that cannot be read.
   *
   * @param {{ prefix?: string }} [options]
   * @returns {Promise<{ key: string, value: Value }[]>}
   */
  list({ prefix = '' } = {}) {
    return this.#enqueue(async () => {
      const contents = (await this.#database.contents()).filter((content) => !content.deleted);
      const entries = contents.map(async (content) => {
        const key = await this.#codec.decodeKey(content.key);
        if (!key?.startsWith(prefix)) return [];
        const value = await valueOf(this.#codec, content);
        return value === undefined ? [] : [{ key, value }];
      });
      return (await Promise.all(entries)).flat().sort((a, b) => (a.key < b.key ? -1 : 1));
    });
  }

  /**
   * Writes a value, and resolves once it is on the device's disk.
   *
   * @param {string} key
   * @param {Value} value stored as `JSON.stringify` writes it
   */
  async put(key, value) {
    const json = JSON.stringify(value);
    if (json === undefined) throw new TypeError(`A value must have a JSON form, which ${typeof value} has not`);
    await this.#write(key, json);
  }

  /**
   * Deletes a key on every device, and resolves once that is on this one's disk.
   *
   * @param {string} key
   */
  async delete(key) {
    await this.#write(key, undefined);
  }

  /**
   * Calls the listener now with no keys, and then with the keys that change, in this tab or anywhere else.
   *
   * @param {(keys: string[]) => unknown} listener
   * @returns {() => void} unsubscribes
   */
  subscribe(listener) {
    return this.#changeListeners.add(listener, []);
  }

  /**
   * Calls the listener now, and whenever the status changes.
   *
   * @param {(status: Status) => unknown} listener
   * @returns {() => void} unsubscribes
   */
  onStatus(listener) {
    return this.#statusListeners.add(listener, this.#status);
  }

  /**
   * Calls the listener for each new problem, in every tab.
   *
   * @param {(problem: Problem<Value>) => unknown} listener
   * @returns {() => void} unsubscribes
   */
  onProblem(listener) {
    return this.#problemListeners.add(listener);
  }

  /**
   * Returns the problems that have not been dismissed, oldest first. They outlast the page.
   *
   * @returns {Promise<Problem<Value>[]>}
   */
  problems() {
    return this.#enqueue(async () => Promise.all((await this.#database.reports()).map((each) => this.#problem(each))));
  }

  /**
   * Forgets a problem, and the value that it kept.
   *
   * @param {number} id
   */
  dismiss(id) {
    return this.#enqueue(() => this.#database.deleteReport(id));
  }

  /**
   * Syncs now, without waiting for the next retry. Resolves when the device has all that the set held at the call,
   * and every earlier write has been acknowledged or has become a problem. Rejects if this attempt fails.
   *
   * @returns {Promise<void>}
   */
  sync() {
    return new Promise((resolve, reject) => {
      const id = randomId();
      this.#enqueue(async () => {
        if (this.#closing.signal.aborted) throw closedError();
        this.#syncCalls.set(id, (error) => {
          if (error) reject(new NegentropyError(error.code, error.message));
          else resolve();
        });
        this.#broadcast({ type: 'sync', id });
      }).catch(reject);
    });
  }

  /** Finishes the calls already made, and stops. Edits that were not sent stay on the device. */
  async close() {
    this.#closing.abort();
    await Promise.all([this.#queue, this.#leading]);
    this.#database.onCommit = () => {};
    this.#database.close();
    this.#channel.close();
    for (const settle of this.#syncCalls.values()) settle(closedError());
    this.#syncCalls.clear();
    this.#setStatus({ state: 'closed', pending: this.#status.pending });
  }

  /**
   * @param {string} key
   * @param {string | undefined} json
   */
  #write(key, json) {
    const writtenAt = this.#now();
    return this.#enqueue(async () => {
      const storedKey = await this.#codec.encodeKey(key);
      const content =
        json === undefined ? { deleted: true } : { payload: await this.#codec.encodePayload(storedKey, UNDATED, json) };
      await this.#database.addEdit({ key: storedKey, timestamp: UNDATED, ...content }, writtenAt);
      await this.#refreshStatus();
    });
  }

  /**
   * @template T
   * @param {() => Promise<T>} task
   * @returns {Promise<T>}
   */
  #enqueue(task) {
    if (this.#closing.signal.aborted) return Promise.reject(closedError());
    const outcome = this.#queue.then(task);
    const ignore = () => {};
    this.#queue = outcome.then(ignore, ignore);
    return outcome;
  }

  /**
   * Tells every tab, this one included.
   *
   * @param {import('./store/sync.js').Message} message
   */
  #broadcast(message) {
    this.#channel.postMessage(message);
    this.#receive(message);
  }

  /** @param {import('./store/sync.js').Message} message */
  #receive(message) {
    if (this.#closing.signal.aborted) return;
    switch (message.type) {
      case 'opened':
        return this.#loop.repeatProgress();
      case 'sync':
        return this.#loop.request(message.id);
      case 'leading':
        for (const id of this.#syncCalls.keys()) this.#broadcast({ type: 'sync', id });
        return this.#update(async () => {
          if (!this.#progress.error) this.#progress = { state: 'connecting' };
        });
      case 'commit':
        this.#loop.checkOutbox();
        return this.#update(() => this.#announce(message));
      case 'progress':
        return this.#update(async () => {
          this.#progress = { state: message.state, error: message.error };
        }, message);
    }
  }

  /**
   * Applies news, refreshes the status, and then settles the calls of `sync` that the news answers.
   *
   * @param {() => Promise<void>} apply
   * @param {Pick<import('./store/sync.js').Progress, 'answers' | 'error'>} [outcome]
   */
  #update(apply, { answers, error } = { answers: [] }) {
    this.#enqueue(async () => {
      try {
        await apply();
        await this.#refreshStatus();
      } catch (cause) {
        this.#setStatus({ state: 'failed', pending: this.#status.pending, error: failureOf(cause) });
      }
      for (const id of answers) {
        this.#syncCalls.get(id)?.(error);
        this.#syncCalls.delete(id);
      }
    });
  }

  /** @param {import('./store/database.js').Commit} commit */
  async #announce({ keys, reports }) {
    const decoded = await Promise.all(keys.map((key) => this.#codec.decodeKey(key)));
    const changed = decoded.filter((key) => key !== undefined);
    if (changed.length > 0) this.#changeListeners.emit(changed);
    for (const report of reports) this.#problemListeners.emit(await this.#problem(report));
  }

  /**
   * @param {import('./store/versions.js').Report & { id: number }} report
   * @returns {Promise<Problem<Value>>}
   */
  async #problem({ key, content, ...rest }) {
    const value = content && (await valueOf(this.#codec, content));
    return { ...rest, key: (await this.#codec.decodeKey(key)) ?? key, value };
  }

  async #refreshStatus() {
    const pending = await this.#database.countEdits();
    const { state, error } = this.#progress;
    this.#setStatus({ state: state === 'synced' && pending > 0 ? 'syncing' : state, pending, ...(error && { error }) });
  }

  /** @param {Status} status */
  #setStatus(status) {
    if (JSON.stringify(status) === JSON.stringify(this.#status)) return;
    this.#status = status;
    this.#statusListeners.emit(status);
  }
}

/**
 * @param {string | URL} url
 * @param {string | undefined} secret
 */
function codecFor(url, secret) {
  if (secret === undefined) return PLAIN;
  if (typeof secret !== 'string' || secret === '') throw new TypeError('A secret is a string that is not empty');
  if (!crypto.subtle) {
    throw new NegentropyError('insecure_context', 'A secret needs WebCrypto, and so a page on https or localhost');
  }
  return encrypted(secret, decodeURIComponent(setUrl(url).replace(/.*\//, '')));
}

/**
 * @param {string | URL} url
 * @param {string | undefined} name
 */
function databaseName(url, name) {
  return `negentropy-store ${name ?? setUrl(url)}`;
}

/** @param {string | URL} url */
function setUrl(url) {
  const { origin, pathname } = new URL(url, globalThis.location?.href);
  return origin + pathname.replace(/\/$/, '');
}

function closedError() {
  return new NegentropyError('closed', 'The store is closed');
}
