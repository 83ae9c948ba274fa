// The device's copy, in IndexedDB. Each method is one transaction, so any number of tabs may call them at once.
import { NegentropyError } from '../negentropy.js';
import { latest, randomId, supersedes } from './versions.js';

/** @typedef {import('./versions.js').Content} Content */
/** @typedef {import('./versions.js').Edit} Edit */
/** @typedef {import('./versions.js').Report} Report */
/** @typedef {import('./versions.js').Version} Version */
/**
 * What a transaction did: the keys that now read differently, and the reports that it added.
 * @typedef {{ keys: string[], reports: (Report & { id: number })[] }} Commit
 */
/**
 * `versions` has the greatest version of each key that a service has sent or acknowledged. `outbox` has the edits,
 * which hide those versions until they are acknowledged, lose or are refused.
 * @typedef {Record<'versions' | 'outbox' | 'reports' | 'settings', IDBObjectStore>} Tables
 */

const TABLES = {
  versions: { keyPath: 'key' },
  outbox: { keyPath: 'key' },
  reports: { keyPath: 'id', autoIncrement: true },
  settings: {},
};

export class Database {
  #connection;
  #codecId;

  /** @type {(commit: Commit) => void} */
  onCommit = () => {};
  /** Called when the database is being deleted, or the browser has closed it. */
  onClose = () => {};

  /**
   * @param {IDBDatabase} connection
   * @param {string} codecId
   */
  constructor(connection, codecId) {
    this.#connection = connection;
    this.#codecId = codecId;
    connection.onversionchange = connection.onclose = () => this.onClose();
  }

  /**
   * @param {string} name
   * @param {string} codecId must be the one that the data was written with, if there is any
   */
  static async open(name, codecId) {
    const request = indexedDB.open(name, 1);
    request.onupgradeneeded = () => {
      for (const [table, options] of Object.entries(TABLES)) request.result.createObjectStore(table, options);
    };
    const database = new Database(await result(request), codecId);
    try {
      await transact(request.result, 'readwrite', async ({ versions, outbox, reports, settings }) => {
        const counts = await Promise.all([versions, outbox, reports].map((table) => result(table.count())));
        if (counts.every((count) => count === 0)) settings.put(codecId, 'codec');
        await database.#checkCodec(settings);
      });
    } catch (error) {
      database.close();
      throw error;
    }
    return database;
  }

  /** @param {string} name */
  static async delete(name) {
    await result(indexedDB.deleteDatabase(name));
  }

  close() {
    this.#connection.close();
  }

  /**
   * Returns what the app sees of a key, deletions included.
   *
   * @param {string} [key] all of them by default
   * @returns {Promise<Content[]>}
   */
  contents(key) {
    return this.#read(async ({ versions, outbox }) => {
      const [held, edits] = await Promise.all([result(versions.getAll(key)), result(outbox.getAll(key))]);
      const contents = [...held, ...edits.map((edit) => edit.draft)];
      return [...new Map(contents.map((content) => [content.key, content])).values()];
    });
  }

  /**
   * @param {string[]} [keys] all of them by default
   * @returns {Promise<Version[]>}
   */
  versions(keys) {
    return this.#read(async ({ versions }) => {
      if (!keys) return result(versions.getAll());
      return (await Promise.all(keys.map((key) => result(versions.get(key))))).filter(Boolean);
    });
  }

  countVersions() {
    return this.#read(({ versions }) => result(versions.count()));
  }

  /** @returns {Promise<Edit[]>} */
  edits() {
    return this.#read(({ outbox }) => result(outbox.getAll()));
  }

  countEdits() {
    return this.#read(({ outbox }) => result(outbox.count()));
  }

  /** @returns {Promise<Commit['reports']>} */
  reports() {
    return this.#read(({ reports }) => result(reports.getAll()));
  }

  /** @param {number} id */
  deleteReport(id) {
    return this.#write(({ reports }) => result(reports.delete(id)));
  }

  /** @param {number} time */
  saveServiceTime(time) {
    return this.#write(({ settings }) => result(settings.put(time, 'serviceTime')));
  }

  /**
   * Writes a key, in place of any edit of it that is still in the outbox.
   *
   * @param {Content} draft
   * @param {number} writtenAt
   */
  addEdit(draft, writtenAt) {
    return this.#write(async (tables, commit) => {
      const { key } = draft;
      const { held, edit } = await stateOf(tables, key);
      const notBefore = (await result(tables.settings.get('serviceTime'))) ?? 0;
      const replaces = latest(held?.timestamp ?? 0n, edit?.version?.timestamp ?? edit?.replaces ?? 0n);
      tables.outbox.put({ key, revision: randomId(), draft, writtenAt, notBefore, replaces });
      commit.keys.push(key);
    });
  }

  /**
   * Gives edits their versions, unless they have been replaced or dated meanwhile.
   *
   * @param {Edit[]} dated
   */
  dateEdits(dated) {
    return this.#write(async (tables, commit) => {
      for (const each of dated) {
        const { held, edit } = await stateOf(tables, each.key);
        if (edit?.revision !== each.revision || edit.version) continue;
        tables.outbox.put(each);
        if (held) await settle(tables, commit, each, held);
      }
    });
  }

  /**
   * Keeps each version that supersedes the one held. Nothing else ever replaces or removes a version.
   *
   * @param {Version[]} versions that the service has sent or acknowledged
   * @param {Set<string>} [unreadable] the ids of those that do not decode
   */
  merge(versions, unreadable) {
    return this.#write(async (tables, commit) => {
      for (const version of versions) {
        const { key } = version;
        const { held, edit } = await stateOf(tables, key);
        if (!supersedes(version, held)) continue;
        tables.versions.put(version);
        if (edit) await settle(tables, commit, edit, version);
        else commit.keys.push(key);
        if (unreadable?.has(version.id)) {
          const message = 'The service sent a record that is not JSON, or was not encrypted for this key and time';
          await report(tables, commit, { type: 'unreadable', key, content: held, message });
        }
      }
    });
  }

  /**
   * Moves an edit from the outbox to the reports, unless a later edit has replaced it.
   *
   * @param {Version} version
   * @param {{ code: string, message: string }} refusal
   */
  refuse({ key, id }, { code, message }) {
    return this.#write(async (tables, commit) => {
      const { edit } = await stateOf(tables, key);
      if (edit?.version?.id !== id) return;
      tables.outbox.delete(key);
      commit.keys.push(key);
      await report(tables, commit, { type: 'refused', key, content: edit.draft, code, message });
    });
  }

  /**
   * @template T
   * @param {(tables: Tables) => Promise<T>} work
   */
  #read(work) {
    return transact(this.#connection, 'readonly', async (tables) => {
      await this.#checkCodec(tables.settings);
      return work(tables);
    });
  }

  /** @param {(tables: Tables, commit: Commit) => Promise<unknown>} work */
  async #write(work) {
    /** @type {Commit} */
    const commit = { keys: [], reports: [] };
    await transact(this.#connection, 'readwrite', async (tables) => {
      await this.#checkCodec(tables.settings);
      await work(tables, commit);
    });
    this.onCommit(commit);
  }

  /**
   * Runs in every transaction, since another tab may open a database that is still empty with another secret.
   *
   * @param {IDBObjectStore} settings
   */
  async #checkCodec(settings) {
    if ((await result(settings.get('codec'))) === this.#codecId) return;
    throw new NegentropyError('wrong_secret', 'The secret, or its absence, does not match the data on this device');
  }
}

/**
 * @param {Tables} tables
 * @param {string} key
 * @returns {Promise<{ held?: Version, edit?: Edit }>}
 */
async function stateOf({ versions, outbox }, key) {
  const [held, edit] = await Promise.all([result(versions.get(key)), result(outbox.get(key))]);
  return { held, edit };
}

/**
 * Takes an edit out of the outbox if the version held is that edit's own, or one that it has lost to.
 *
 * @param {Tables} tables
 * @param {Commit} commit
 * @param {Edit} edit
 * @param {Version} held
 */
async function settle(tables, commit, { key, version, draft }, held) {
  if (!version || supersedes(version, held)) return;
  tables.outbox.delete(key);
  if (version.id === held.id || (version.deleted && held.deleted)) return;
  commit.keys.push(key);
  await report(tables, commit, { type: 'lost', key, content: draft, message: 'A later edit was made elsewhere' });
}

/**
 * @param {Tables} tables
 * @param {Commit} commit
 * @param {Report} entry
 */
async function report({ reports }, commit, entry) {
  commit.reports.push({ ...entry, id: Number(await result(reports.add(entry))) });
}

/**
 * Resolves once the transaction is on disk. The work must await nothing but its own requests, or it commits early.
 *
 * @template T
 * @param {IDBDatabase} connection
 * @param {IDBTransactionMode} mode
 * @param {(tables: Tables) => Promise<T>} work
 * @returns {Promise<T>}
 */
function transact(connection, mode, work) {
  return new Promise((resolve, reject) => {
    const names = Object.keys(TABLES);
    const transaction = connection.transaction(names, mode, { durability: 'strict' });
    const tables = Object.fromEntries(names.map((name) => [name, transaction.objectStore(name)]));
    const outcome = work(/** @type {Tables} */ (tables));
    transaction.oncomplete = () => resolve(outcome);
    transaction.onabort = () => reject(transaction.error);
    outcome.catch((error) => {
      reject(transaction.error ?? error);
      try {
        transaction.abort();
      } catch {
        // A failed request has aborted it already.
      }
    });
  });
}

/**
 * @template T
 * @param {IDBRequest<T>} request
 * @returns {Promise<T>}
 */
function result(request) {
  return new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });
}
