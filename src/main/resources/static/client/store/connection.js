// One connection to the service, until it fails: follows the feed, reconciles, downloads and empties the outbox.
import { NegentropyError, versionId } from '../negentropy.js';
import { ClockReading } from './clock.js';
import { valueOf } from './codec.js';
import { uploadAll } from './upload.js';
import { supersedes } from './versions.js';
import { Wakeup } from './waiting.js';

/** @typedef {import('./versions.js').Version} Version */
/** @typedef {{ code: string, message: string }} Failure */
/**
 * The two copies, and what it takes to move data between them.
 * @typedef {object} Replica
 * @property {import('../negentropy.js').RemoteSet} remote
 * @property {import('./database.js').Database} database
 * @property {import('./codec.js').Codec} codec
 * @property {() => number} now
 */

const IDS_PER_DOWNLOAD = 256;

export class Connection {
  #replica;
  #timeLimit;
  #controller;
  #options;
  #work = new Wakeup();
  #mustReconcile = true;
  /**
   * The latest version of each key that the feed has announced, and that has not been looked at.
   * @type {Map<string, import('../negentropy.js').Item>}
   */
  #announced = new Map();
  /** @type {ClockReading | undefined} */
  #clock;
  /**
   * Why the service would not take back a version that it had lost.
   * @type {Failure | undefined}
   */
  #shortfall;

  /**
   * @param {Replica} replica
   * @param {import('./waiting.js').TimeLimit} timeLimit
   * @param {AbortController} controller ends the connection
   */
  constructor(replica, timeLimit, controller) {
    this.#replica = replica;
    this.#timeLimit = timeLimit;
    this.#controller = controller;
    this.#options = { signal: controller.signal };
  }

  checkOutbox() {
    this.#work.set();
  }

  reconcileAgain() {
    this.#mustReconcile = true;
    this.#work.set();
  }

  /**
   * Ends only by throwing.
   *
   * @param {() => void} onBusy called when there is something to download
   * @param {(shortfall?: Failure) => void} onIdle called when all that was asked for so far is done
   * @returns {Promise<never>}
   */
  async run(onBusy, onIdle) {
    const { signal } = this.#controller;
    await this.#openSet();
    // The feed starts before the reconciliation, so that no change falls between them.
    const feed = this.#replica.remote.follow(this.#options);
    await this.#limited(feed.next());
    this.#follow(feed).catch((error) => this.#controller.abort(error));
    for (;;) {
      signal.throwIfAborted();
      if (this.#mustReconcile) await this.#reconcile(onBusy);
      await this.#downloadAnnounced();
      await this.#uploadEdits();
      signal.throwIfAborted();
      if (this.#mustReconcile) continue;
      onIdle(this.#shortfall);
      await this.#work.wait(signal);
    }
  }

  async #openSet() {
    try {
      await this.#readClock();
    } catch (error) {
      if (!(error instanceof NegentropyError && ['set_not_found', 'not_keyed'].includes(error.code))) throw error;
      await this.#limited(this.#replica.remote.create({ keyed: true, ...this.#options }));
      await this.#readClock();
    }
  }

  async #readClock() {
    const { remote, database, now } = this.#replica;
    const { name, keyed, time } = await this.#limited(remote.summary(this.#options));
    if (!keyed) throw new NegentropyError('not_keyed', `The set ${name} is not keyed`);
    const clock = (this.#clock = new ClockReading(Number(time), now));
    await database.saveServiceTime(Number(time));
    return clock;
  }

  /** @param {AsyncIterable<import('../negentropy.js').Change>} feed */
  async #follow(feed) {
    for await (const change of feed) {
      // A `deleted` event is about a version that another has displaced. A key's deletion is `added`, like any version.
      if (change.type !== 'added' || change.key === undefined) continue;
      if (supersedes(change, this.#announced.get(change.key))) this.#announced.set(change.key, change);
      this.#work.set();
    }
  }

  /** @param {() => void} onBusy */
  async #reconcile(onBusy) {
    const { remote, database } = this.#replica;
    this.#mustReconcile = false;
    this.#shortfall = undefined;
    const held = await database.versions();
    const { have, need } = await this.#limited(remote.reconcile(held, this.#options));
    if (need.length > 0) {
      if (have.length === held.length) await this.#checkSecret(need);
      onBusy();
      // A version that is gone has been displaced since the snapshot, by one that we have yet to see.
      if ((await this.#download(need)) > 0) this.#mustReconcile = true;
    }

    // What the download has not displaced, the service lacks: it was restored or emptied, or is another instance.
    const onlyHere = new Set(have);
    const current = await database.versions(held.filter(({ id }) => onlyHere.has(id)).map(({ key }) => key));
    await this.#upload(
      current.filter(({ id }) => onlyHere.has(id)),
      (_, refusal) => (this.#shortfall = refusal),
    );
  }

  /**
   * Keeps a device that has nothing in common with the set from writing to it under another secret.
   *
   * @param {string[]} ids
   */
  async #checkSecret(ids) {
    const { remote, codec } = this.#replica;
    for (const page of pages(ids, 16)) {
      const { records } = await this.#limited(remote.pull(page, this.#options));
      if (records.length === 0) continue;
      for (const { key = '' } of records) if ((await codec.decodeKey(key)) !== undefined) return;
      throw new NegentropyError('wrong_secret', "The secret, or its absence, does not match the set's records");
    }
    throw new NegentropyError('connection_failed', 'The set changed while the secret was being checked');
  }

  async #downloadAnnounced() {
    const announced = this.#announced;
    if (announced.size === 0) return;
    this.#announced = new Map();
    for (const held of await this.#replica.database.versions([...announced.keys()])) {
      const version = announced.get(held.key);
      if (version && !supersedes(version, held)) announced.delete(held.key);
    }
    const ids = Array.from(announced.values(), ({ id }) => id);
    // A set that was empty at the reconciliation could not tell whether the secret is right.
    if (ids.length > 0 && (await this.#replica.database.countVersions()) === 0) await this.#checkSecret(ids);
    await this.#download(ids);
  }

  /**
   * Returns how many of the versions the service no longer holds.
   *
   * @param {string[]} ids
   */
  async #download(ids) {
    const { remote, database, codec } = this.#replica;
    let gone = 0;
    for (const page of pages(ids, IDS_PER_DOWNLOAD)) {
      const { records, missing } = await this.#limited(remote.pull(page, this.#options));
      const versions = /** @type {Version[]} */ (records);
      const readable = await Promise.all(versions.map((version) => isReadable(codec, version)));
      await database.merge(versions, new Set(versions.filter((_, i) => !readable[i]).map(({ id }) => id)));
      gone += missing.length;
    }
    return gone;
  }

  async #uploadEdits() {
    const { database, codec } = this.#replica;
    let edits = await database.edits();
    const undated = edits.filter((edit) => !edit.version);
    if (undated.length > 0) {
      const clock = this.#clock && !this.#clock.isStale ? this.#clock : await this.#readClock();
      const dated = undated.map(async (edit) => ({
        ...edit,
        version: await versionOf(codec, edit.draft, clock.timestampOf(edit)),
      }));
      await database.dateEdits(await Promise.all(dated));
      edits = await database.edits();
    }
    await this.#upload(
      edits.flatMap((edit) => edit.version ?? []),
      (version, refusal) => database.refuse(version, refusal),
    );
  }

  /**
   * @param {Version[]} versions
   * @param {import('./upload.js').Upload['onRefused']} onRefused
   */
  #upload(versions, onRefused) {
    const { remote, database } = this.#replica;
    return uploadAll(versions, {
      send: async (batch) => {
        const { superseded } = await this.#limited(remote.push(batch, this.#options));
        // The answer does not say which of them lost. A reconciliation brings the winners, ours among them.
        if (superseded) this.#mustReconcile = true;
        else await database.merge(batch);
      },
      checkSet: async () => void (await this.#readClock()),
      onRefused,
    });
  }

  /**
   * @template T
   * @param {Promise<T>} exchange
   */
  #limited(exchange) {
    return this.#timeLimit.apply(exchange, this.#controller);
  }
}

/**
 * @param {import('./codec.js').Codec} codec
 * @param {import('./versions.js').Content} draft
 * @param {bigint} timestamp
 * @returns {Promise<Version>}
 */
async function versionOf(codec, draft, timestamp) {
  const { key } = draft;
  if (!draft.payload) return { key, timestamp, deleted: true, id: versionId({ key, timestamp, deleted: true }) };
  const json = await codec.decodePayload(draft);
  if (json === undefined) throw new NegentropyError('storage_failed', 'An edit in the outbox is damaged');
  const payload = await codec.encodePayload(key, timestamp, json);
  return { key, timestamp, payload, id: versionId({ key, timestamp, payload }) };
}

/**
 * @param {import('./codec.js').Codec} codec
 * @param {Version} version
 */
async function isReadable(codec, version) {
  if ((await codec.decodeKey(version.key)) === undefined) return false;
  return version.deleted || (await valueOf(codec, version)) !== undefined;
}

/**
 * @param {string[]} ids
 * @param {number} size
 */
function* pages(ids, size) {
  for (let start = 0; start < ids.length; start += size) yield ids.slice(start, start + size);
}
