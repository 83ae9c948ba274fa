// Negentropy V1, and a client for the sets of negentropy-service. MIT licence.
// It is one file with no imports, so that a page can load it by URL or keep a copy.

/**
 * What the protocol knows of a record. The id is 64 hex digits, and the timestamp 0 to 2^64-2.
 * @typedef {{ timestamp: bigint, id: string }} Item
 */
/**
 * What the records of a keyed set have besides. Each is one version of its key: a payload, or a deletion.
 * @typedef {{ key?: string, deleted?: boolean }} Keyed
 */
/** @typedef {Item & Keyed & { payload?: Uint8Array }} SetRecord */
/**
 * A record to upload. The service can derive a keyed record's id, and choose its timestamp.
 * @typedef {(Item | (Partial<Item> & { key: string })) & Keyed & { payload?: Uint8Array | string }} NewRecord
 */
/**
 * A keyed set's summary has `keyed`, and the service's clock as `time`, in epoch milliseconds.
 * @typedef {{
 *   name: string, size: number, bytes: number, fingerprint: string, checksum: string,
 *   quotaBytes?: number, keyed?: boolean, time?: string,
 * }} Summary
 */
/**
 * A bearer token, or a function that gets one. It is called at first, and again when the service refuses its last.
 * @typedef {string | (() => string | Promise<string>)} Token
 */
/**
 * A place in the order of items: a timestamp, then the leading hex digits of an id.
 * @typedef {{ timestamp: bigint, prefix: string }} Bound
 */
/**
 * What a message says of the items from the previous range's bound up to, but not including, its own.
 * @typedef {{ upper: Bound } & (
 *   { mode: 'skip' } | { mode: 'fingerprint', fingerprint: string } | { mode: 'ids', ids: string[] }
 * )} Range
 */
/**
 * Ids that only we hold (`have`), and ids that only the peer holds (`need`).
 * @typedef {{ have: string[], need: string[] }} Difference
 */
/**
 * One event of a change feed. Pass its `position` as `after` to resume behind it.
 * @typedef {{ position: string } & ({ type: 'ready' } | ({ type: 'added' | 'deleted' } & Item & Keyed))} Change
 */
/** @typedef {{ signal?: AbortSignal }} Abortable */

const VERSION = 0x61;
const MODE = { skip: 0, fingerprint: 1, ids: 2 };
const ID_BYTES = 32;
const FINGERPRINT_BYTES = 16;
const MOST_KEY_BYTES = 1024;
const END_OF_TIME = 2n ** 64n - 1n;
const ZERO = { timestamp: 0n, prefix: '' };
const INFINITY = { timestamp: END_OF_TIME, prefix: '' };
/** The first half of the SHA-256 of 33 zero bytes: no sum and no count. */
const EMPTY_FINGERPRINT = '7f9c9e31ac8256ca2f258583df262dbc';
/** Sent where ids are not hashes, so that the peer asks again instead of skipping. */
const UNMATCHABLE_FINGERPRINT = '00'.repeat(FINGERPRINT_BYTES);

const BUCKETS = 16;
const SMALLEST_SPLIT = 2 * BUCKETS;
/** In place of a number of parts: send our ids. */
const LISTED = 0;
const SMALLEST_FRAME = 4096;
/** Room for a pending skip, an id list's header and last id, and the closing range. */
const FRAME_RESERVE = 200;
/** Narrowing one range down to an id list takes at most 8 rounds, even among 2^64 items. */
const MOST_STALLED_ROUNDS = 64;
/** Stops a peer that invents new ids for ever, which no single round can tell from a large set. */
const MOST_ROUNDS = 1_000_000;

/** The service's own default. With no limit, a large copy could outgrow the longest message it accepts. */
const SOCKET_FRAME = 500_000;
/** Even with every payload at 1 MiB, the answer fits in a string. */
const IDS_PER_PULL = 256;
const IDS_PER_DELETE = 10_000;
const CHARACTERS_PER_PUSH = 4_000_000;
/** Four of the feed's heartbeats. A browser can take hours to notice a dead connection by itself. */
const FEED_SILENCE_MS = 60_000;

/** A failure of the peer, the service or the network. A caller's own mistake is a TypeError or a RangeError. */
export class NegentropyError extends Error {
  /**
   * @param {string} code stable, for programs to read
   * @param {string} message
   * @param {ErrorOptions} [options]
   */
  constructor(code, message, options) {
    super(message, options);
    this.name = 'NegentropyError';
    this.code = code;
  }
}

/** A set on the service. */
export class RemoteSet {
  #url;
  #tokens;

  /**
   * @param {string | URL} url such as `https://sync.example/v1/sets/orders`, or one relative to the page
   * @param {{ token: Token }} options
   */
  constructor(url, { token }) {
    const { origin, pathname } = new URL(url, globalThis.location?.href);
    this.#url = origin + pathname.replace(/\/$/, '');
    this.#tokens = new TokenCache(token);
  }

  /**
   * Describes the set.
   *
   * @param {Abortable} [options]
   * @returns {Promise<Summary>}
   */
  async summary({ signal } = {}) {
    return overNetwork((await this.#request('', { signal })).json(), signal);
  }

  /**
   * Creates the set unless it exists, and describes it.
   *
   * @param {Abortable & { keyed?: boolean }} [options]
   * @returns {Promise<Summary>}
   */
  async create({ keyed, signal } = {}) {
    return this.#sendJson('', JSON.stringify({ keyed }), signal, 'PUT');
  }

  /**
   * Finds how the items differ from one snapshot of the set, and changes neither.
   *
   * @param {Iterable<Item>} items
   * @param {Abortable & {
   *   since?: bigint,
   *   until?: bigint,
   *   frameSizeLimit?: number,
   *   planned?: boolean,
   *   onRound?: (round: Difference & { sent: Uint8Array, received: Uint8Array }) => void,
   * }} [options] `since` and `until` are inclusive, and narrow both sides. `planned` is as for
   *   {@link Negentropy}, and on by default
   * @returns {Promise<Difference & { rounds: number, bytesSent: number, bytesReceived: number }>}
   */
  async reconcile(items, options = {}) {
    const { since = 0n, until = END_OF_TIME - 1n, frameSizeLimit, planned = true, onRound, signal } = options;
    const query = new URLSearchParams({ since: `${checkTimestamp(since)}`, until: `${checkTimestamp(until)}` });
    if (frameSizeLimit !== undefined) query.set('frameSizeLimit', `${frameSizeLimit}`);
    const within = [...items].filter((item) => checkTimestamp(item.timestamp) >= since && item.timestamp <= until);
    const initiator = new Negentropy(within, { frameSizeLimit: frameSizeLimit ?? SOCKET_FRAME, planned });

    /** @type {Difference[]} */
    const found = [];
    const traffic = { bytesSent: 0, bytesReceived: 0 };
    const socket = await this.#connect(query, signal);
    try {
      /** @type {Uint8Array<ArrayBuffer> | null} */
      let sent = initiator.initiate();
      while (sent) {
        socket.send(sent);
        const received = new Uint8Array((await nextEvent(socket, 'message', signal)).data);
        const { have, need, next } = initiator.reconcile(received);
        found.push({ have, need });
        traffic.bytesSent += sent.length;
        traffic.bytesReceived += received.length;
        onRound?.({ have: [...have], need: [...need], sent, received });
        sent = next;
      }
    } finally {
      socket.close();
    }
    return { ...merge(found), rounds: found.length, ...traffic };
  }

  /**
   * Downloads records. `missing` lists the ids that the set does not hold, or no longer does.
   *
   * @param {Iterable<string>} ids
   * @param {Abortable} [options]
   * @returns {Promise<{ records: SetRecord[], missing: string[] }>}
   */
  async pull(ids, { signal } = {}) {
    const wanted = new Set(Array.from(ids, checkId));
    const records = [];
    for (const batch of batches([...wanted], IDS_PER_PULL)) {
      const answer = await this.#sendJson('/records/fetch', JSON.stringify({ ids: batch }), signal);
      for (const record of answer.records) {
        records.push(recordFromJson(record));
        wanted.delete(record.id);
      }
    }
    return { records, missing: [...wanted] };
  }

  /**
   * Uploads records, creating the set if need be, unless it is to be keyed. A long list takes several requests, so a
   * failure can leave some records stored. Pushing them again is safe if they have timestamps.
   *
   * @param {Iterable<NewRecord>} records
   * @param {Abortable} [options]
   * @returns {Promise<{ added: number, duplicates: number, superseded?: number }>} a keyed set counts as `superseded`
   *   the versions that lost to a later one
   */
  async push(records, { signal } = {}) {
    /** @type {{ added: number, duplicates: number, superseded?: number }} */
    const total = { added: 0, duplicates: 0 };
    for (const batch of batches(Array.from(records, recordToJson), CHARACTERS_PER_PUSH, (json) => json.length)) {
      const { added, duplicates, superseded } = await this.#sendJson('/records', `[${batch.join(',')}]`, signal);
      total.added += added;
      total.duplicates += duplicates;
      if (superseded !== undefined) total.superseded = (total.superseded ?? 0) + superseded;
    }
    return total;
  }

  /**
   * Deletes records, and counts those that existed.
   *
   * @param {Iterable<string>} ids
   * @param {Abortable} [options]
   * @returns {Promise<{ deleted: number }>}
   */
  async delete(ids, { signal } = {}) {
    let deleted = 0;
    for (const batch of batches(Array.from(ids, checkId), IDS_PER_DELETE)) {
      deleted += (await this.#sendJson('/records/delete', JSON.stringify({ ids: batch }), signal)).deleted;
    }
    return { deleted };
  }

  /**
   * Deletes some records and then adds others, in one transaction. To change a record, give its id and its new version.
   *
   * @param {Iterable<string>} ids
   * @param {Iterable<Item & { payload?: Uint8Array | string }>} records
   * @param {Abortable} [options]
   * @returns {Promise<{ deleted: number, added: number, duplicates: number }>}
   */
  async replace(ids, records, { signal } = {}) {
    const deletions = JSON.stringify(Array.from(ids, checkId));
    const additions = Array.from(records, recordToJson).join(',');
    return this.#sendJson('/records/replace', `{"delete":${deletions},"add":[${additions}]}`, signal);
  }

  /**
   * Yields `ready`, then every change in commit order. It never ends by itself: when it cannot go on, it throws.
   *
   * @param {Abortable & { after?: string }} [options]
   * @returns {AsyncGenerator<Change, never, void>}
   */
  async *follow({ after, signal } = {}) {
    const headers = { Accept: 'text/event-stream', ...(after && { 'Last-Event-ID': after }) };
    const response = await this.#request('/changes', { headers, signal });
    for await (const { event, id: position, data } of serverSentEvents(response, signal)) {
      if (event === 'problem') throw problemError(JSON.parse(data));
      if (event === 'ready') yield { type: event, position };
      if (event === 'added' || event === 'deleted')
        yield { type: event, position, ...recordFromJson(JSON.parse(data)) };
      signal?.throwIfAborted();
    }
    throw new NegentropyError('connection_failed', 'The change feed ended or fell silent');
  }

  /**
   * @param {URLSearchParams} query
   * @param {AbortSignal} [signal]
   * @returns {Promise<WebSocket>}
   */
  async #connect(query, signal, mayRetry = true) {
    const token = await this.#tokens.get(signal);
    query.set('access_token', token);
    const socket = new WebSocket(`${this.#url.replace(/^http/, 'ws')}/socket?${query}`);
    socket.binaryType = 'arraybuffer';
    try {
      await nextEvent(socket, 'open', signal);
      return socket;
    } catch (error) {
      socket.close();
      // Browsers hide why a handshake failed. A plain request is refused for the same reason, and tells it.
      await this.#request('', { signal });
      if (mayRetry && token !== (await this.#tokens.get(signal))) return this.#connect(query, signal, false);
      throw error;
    }
  }

  /**
   * @param {string} path
   * @param {string} body
   * @param {AbortSignal} [signal]
   */
  async #sendJson(path, body, signal, method = 'POST') {
    const headers = { 'Content-Type': 'application/json' };
    const response = await this.#request(path, { method, headers, body, signal });
    return overNetwork(response.json(), signal);
  }

  /**
   * @param {string} path
   * @param {RequestInit & Abortable} init
   * @returns {Promise<Response>}
   */
  async #request(path, init, mayRetry = true) {
    const token = await this.#tokens.get(init.signal);
    const headers = { ...init.headers, Authorization: `Bearer ${token}` };
    const response = await overNetwork(fetch(this.#url + path, { ...init, headers, cache: 'no-store' }), init.signal);
    if (response.ok) return response;
    const { status } = response;
    const problem = await response.json().catch(() => null);
    if (status === 401 || status === 403) this.#tokens.forget(token);
    if (status === 401 && mayRetry && token !== (await this.#tokens.get(init.signal))) {
      return this.#request(path, init, false);
    }
    if (problem?.code) throw problemError(problem);
    throw new NegentropyError('connection_failed', `${this.#url}${path} answered with HTTP ${status}`, {
      cause: { status },
    });
  }
}

/**
 * One party to a reconciliation. It turns messages into messages, and carrying them is the caller's job. The party
 * that calls `initiate` hands each reply to `reconcile` and learns the differences. The other calls `respond`.
 */
export class Negentropy {
  #items;
  #frameSizeLimit;
  #planned;
  /** @type {Progress | undefined} */
  #progress;
  /** @type {Backlog | undefined} */
  #backlog;

  /**
   * @param {Iterable<Item>} items in any order. They are copied
   * @param {object} [options]
   * @param {number} [options.frameSizeLimit] the longest message to send: at least 4,096 bytes, or 0 for any
   * @param {boolean} [options.planned] find the same differences with less traffic, with any V1 peer. By default the
   *   messages are the reference implementation's
   */
  constructor(items, { frameSizeLimit = 0, planned = false } = {}) {
    if (frameSizeLimit !== 0 && !(Number.isInteger(frameSizeLimit) && frameSizeLimit >= SMALLEST_FRAME)) {
      throw new RangeError(`frameSizeLimit must be 0 or a whole number from ${SMALLEST_FRAME}, not ${frameSizeLimit}`);
    }
    this.#items = new SortedItems(items);
    this.#frameSizeLimit = frameSizeLimit || Infinity;
    this.#planned = planned && !this.#items.hasPatternedIds;
  }

  /** Returns the first message. */
  initiate() {
    if (this.#progress) throw new TypeError('This party has already initiated');
    this.#progress = new Progress();
    const frame = new Frame(this.#items, this.#frameSizeLimit);
    if (this.#planned) this.#backlog = new Backlog(this.#items, frame);
    else frame.split(0, this.#items.size, INFINITY, false);
    return frame.toBytes();
  }

  /**
   * Reads a reply, and returns the differences not yet reported. `next` is the message to send, or null at the end.
   *
   * @param {Uint8Array} reply
   * @returns {Difference & { next: Uint8Array<ArrayBuffer> | null }}
   */
  reconcile(reply) {
    const progress = this.#progress;
    if (!progress) throw new TypeError('Only an initiator reads replies: call initiate first');
    const frame = new Frame(this.#items, this.#frameSizeLimit);
    const ranges = this.#locate(decode(reply), frame);
    const { lists, frontier } = this.#backlog?.advance(ranges, frame) ?? this.#readReply(ranges, frame);
    const differences = lists.map(({ from, to, ids }) => this.#items.compare(from, to, ids));
    const news = progress.advance(differences, frontier, this.#items.countBelow(frontier));
    if (frame.isEmpty) return { ...news, next: null };
    progress.requireConvergence();
    return { ...news, next: frame.toBytes() };
  }

  /**
   * Answers an initiator's message. One in another version of the protocol is answered with the version we speak.
   *
   * @param {Uint8Array} message
   */
  respond(message) {
    if (this.#progress) throw new TypeError('An initiator cannot respond: pass the reply to reconcile');
    const frame = new Frame(this.#items, this.#frameSizeLimit);
    const ranges = this.#locate(versionOf(message) === VERSION ? decode(message) : [], frame);
    if (this.#planned) {
      for (const open of new Planner('responder', this.#items, frame.capacity).plan(ranges)) {
        frame.describe(open);
        if (frame.isClosed) break;
      }
    } else {
      for (const range of ranges) {
        if (range.mode === 'ids') frame.listIds(range.from, range.to, range.upper);
        else this.#splitOrSkip(range, frame);
      }
    }
    return frame.toBytes();
  }

  /**
   * Answers a reply as the reference does.
   *
   * @param {Iterable<LocatedRange>} ranges
   * @param {Frame} frame
   * @returns {Reading}
   */
  #readReply(ranges, frame) {
    const lists = [];
    let frontier = ZERO;
    for (const range of ranges) {
      if (range.mode === 'ids') lists.push(range);
      this.#splitOrSkip(range, frame);
      if (frame.isEmpty) frontier = range.upper;
    }
    return { lists, frontier };
  }

  /**
   * Pairs each range with the indexes of our items in it, for as long as the frame has room for answers.
   *
   * @param {Range[]} ranges
   * @param {Frame} frame
   * @returns {Generator<LocatedRange>}
   */
  *#locate(ranges, frame) {
    let lower = ZERO;
    let from = 0;
    for (const range of ranges) {
      if (frame.isClosed) return;
      const to = this.#items.countBelow(range.upper);
      yield { ...range, lower, from, to };
      lower = range.upper;
      from = to;
    }
  }

  /**
   * @param {LocatedRange} range
   * @param {Frame} frame
   */
  #splitOrSkip(range, frame) {
    if (range.mode === 'fingerprint' && !this.#items.agreesWith(range.fingerprint, range.from, range.to)) {
      frame.split(range.from, range.to, range.upper, range.fingerprint === EMPTY_FINGERPRINT);
    } else {
      frame.skip(range.upper);
    }
  }
}

/**
 * Reads a protocol message, for tools that show one.
 *
 * @param {Uint8Array} message
 * @returns {Range[]}
 */
export function decode(message) {
  const version = versionOf(message);
  if (version !== VERSION) {
    throw new NegentropyError(
      'unsupported_version',
      `The peer speaks version ${version & 0x0f} of the protocol, not 1`,
    );
  }
  const reader = new MessageReader(message);
  const ranges = [];
  while (reader.hasNext) ranges.push(reader.next());
  return ranges;
}

/**
 * Returns the id that the service gives a payload sent without one: the SHA-256 of its bytes.
 *
 * @param {Uint8Array | string} payload
 */
export function idOf(payload) {
  return toHex(sha256(payloadBytes(payload)));
}

/**
 * Returns the id of one version of a key in a keyed set.
 *
 * @param {{ key: string, timestamp: bigint, payload?: Uint8Array | string, deleted?: boolean }} version
 */
export function versionId({ key, timestamp, payload, deleted = false }) {
  if (deleted === (payload !== undefined)) throw new TypeError('A version has either a payload or deleted: true');
  const name = keyBytes(key);
  const content = payloadBytes(payload ?? '');
  const bytes = new Uint8Array(11 + name.length + content.length);
  const view = new DataView(bytes.buffer);
  view.setBigUint64(0, checkTimestamp(timestamp));
  view.setUint16(8, name.length);
  bytes.set(name, 10);
  bytes[10 + name.length] = deleted ? 0 : 1;
  bytes.set(content, 11 + name.length);
  return idOf(bytes);
}

// The protocol's parts

/**
 * The bounds of a range, and the indexes of our items in it.
 * @typedef {{ lower: Bound, upper: Bound, from: number, to: number }} Span
 */
/** @typedef {Range & Span} LocatedRange */
/**
 * A range in which the sides may differ, and how many fingerprints to send for it, or `LISTED`.
 * @typedef {Span & { parts: number }} OpenRange
 */
/**
 * A reply's id lists, and the start of the first range that it leaves in question.
 * @typedef {{ lists: (Span & { ids: string[] })[], frontier: Bound }} Reading
 */

/** Items in order, with running sums of their ids, so that any range's fingerprint costs one hash. */
class SortedItems {
  #items;
  /** Entry `i` is the sum of the first `i` ids modulo 2^256, as eight little-endian words. */
  #sums;

  /** @param {Iterable<Item>} items */
  constructor(items) {
    /** @type {Map<string, bigint>} */
    const timestamps = new Map();
    for (const item of items) {
      const id = checkId(item.id);
      const timestamp = checkTimestamp(item.timestamp);
      if ((timestamps.get(id) ?? timestamp) !== timestamp) throw new RangeError(`The id ${id} has two timestamps`);
      timestamps.set(id, timestamp);
    }
    this.#items = Array.from(timestamps, ([id, timestamp]) => ({ timestamp, id })).sort((a, b) =>
      (a.timestamp === b.timestamp ? a.id < b.id : a.timestamp < b.timestamp) ? -1 : 1,
    );
    this.size = this.#items.length;
    this.hasPatternedIds = this.#items.some(({ id }, index) => isPatterned(id, this.#items[index - 1]?.id));

    this.#sums = new Uint32Array(8 * (this.size + 1));
    const word = new DataView(new ArrayBuffer(4));
    this.#items.forEach(({ id }, index) => {
      for (let i = 0, carry = 0; i < 8; i++) {
        word.setUint32(0, parseInt(id.slice(8 * i, 8 * i + 8), 16));
        const sum = this.#sums[8 * index + i] + word.getUint32(0, true) + carry;
        this.#sums[8 * (index + 1) + i] = sum;
        carry = sum > 0xffffffff ? 1 : 0;
      }
    });
  }

  /** @param {Bound} bound */
  countBelow({ timestamp, prefix }) {
    let low = 0;
    let high = this.size;
    while (low < high) {
      const middle = (low + high) >>> 1;
      const item = this.#items[middle];
      if (item.timestamp === timestamp ? item.id < prefix : item.timestamp < timestamp) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  /** @param {number} index */
  at(index) {
    return this.#items[index];
  }

  /** @param {number} index */
  boundAt(index) {
    return { timestamp: this.#items[index].timestamp, prefix: this.#items[index].id };
  }

  /** @param {number} index */
  shortestBoundBefore(index) {
    return boundBetween(this.#items[index - 1], this.#items[index]);
  }

  /**
   * @param {number} from
   * @param {number} to
   */
  ids(from, to) {
    return this.#items.slice(from, to).map((item) => item.id);
  }

  /**
   * @param {number} from
   * @param {number} to
   * @param {number} [omitted] the index of one item to leave out
   */
  fingerprint(from, to, omitted) {
    if (this.hasPatternedIds) return UNMATCHABLE_FINGERPRINT;
    const [gapFrom, gapTo] = omitted === undefined ? [to, to] : [omitted, omitted + 1];
    const input = fromHex('00'.repeat(ID_BYTES) + varint(gapFrom - from + to - gapTo));
    const sum = new DataView(input.buffer);
    const sums = this.#sums;
    for (let i = 0, carry = 0; i < 8; i++) {
      const word = sums[8 * gapFrom + i] - sums[8 * from + i] + sums[8 * to + i] - sums[8 * gapTo + i] + carry;
      sum.setUint32(4 * i, word, true);
      carry = Math.floor(word / 2 ** 32);
    }
    return toHex(sha256(input).subarray(0, FINGERPRINT_BYTES));
  }

  /**
   * @param {string} peerFingerprint
   * @param {number} from
   * @param {number} to
   */
  agreesWith(peerFingerprint, from, to) {
    return !this.hasPatternedIds && peerFingerprint === this.fingerprint(from, to);
  }

  /**
   * @param {number} from
   * @param {number} to
   * @param {string[]} peerIds
   * @returns {Difference}
   */
  compare(from, to, peerIds) {
    const unmatched = new Set(peerIds);
    const have = this.ids(from, to).filter((id) => !unmatched.delete(id));
    return { have, need: [...unmatched] };
  }
}

/**
 * Tells whether an id is padded, is text, or is mostly the same as the one before it, as no hash is. Different sets of
 * such ids often have the same sum, and so the same fingerprint: 500 + 503 = 501 + 502.
 *
 * @param {string} id
 * @param {string} [previous]
 */
function isPatterned(id, previous = '') {
  let zeros = 0;
  let shared = 0;
  let sharedNonZeros = 0;
  for (let i = 0; i < id.length; i += 2) {
    const isZero = id[i] === '0' && id[i + 1] === '0';
    const isShared = id[i] === previous[i] && id[i + 1] === previous[i + 1];
    if (isZero) zeros++;
    if (isShared) shared++;
    if (isShared && !isZero) sharedNonZeros++;
  }
  return zeros >= 16 || shared >= 22 || sharedNonZeros >= 14 || /^(?:00|[2-6].|7[^f])*$/.test(id);
}

/** What an initiator remembers between rounds: what it has reported, and whether the exchange is getting anywhere. */
class Progress {
  // A full frame can reopen ranges that were already compared.
  #reported = { have: new Set(), need: new Set() };
  #frontier = ZERO;
  #settled = 0;
  #rounds = 0;
  #stalledRounds = 0;

  /**
   * Accounts for one reply and returns what is news in it.
   *
   * @param {Difference[]} differences
   * @param {Bound} frontier the start of the first range still in question
   * @param {number} settled how many of our items lie below it
   * @returns {Difference}
   */
  advance(differences, frontier, settled) {
    const moved = isAbove(frontier, this.#frontier);
    const gained = moved && (settled > this.#settled || differences.some(({ need }) => need.length > 0));
    if (moved) {
      this.#frontier = frontier;
      this.#settled = settled;
    }
    this.#rounds++;
    this.#stalledRounds = gained ? 0 : this.#stalledRounds + 1;
    return { have: this.#news(differences, 'have'), need: this.#news(differences, 'need') };
  }

  requireConvergence() {
    if (this.#stalledRounds >= MOST_STALLED_ROUNDS || this.#rounds >= MOST_ROUNDS) {
      throw new NegentropyError('not_converging', `The peer has not converged after ${this.#rounds} rounds`);
    }
  }

  /**
   * @param {Difference[]} differences
   * @param {keyof Difference} side
   */
  #news(differences, side) {
    const reported = this.#reported[side];
    return differences.flatMap((difference) => difference[side]).filter((id) => !reported.has(id) && reported.add(id));
  }
}

/**
 * An outgoing message: decides what to say about each range, within the frame size limit. Where the specification
 * leaves a choice, it makes the reference implementation's, but for the two marked rules. Without them a full frame
 * can end an exchange that still has differences to find.
 */
class Frame {
  isClosed = false;
  #items;
  /** Kept as hex, which ids already are, and in which taking back a range is one assignment. */
  #hex = VERSION.toString(16);
  #lastBound = ZERO;
  /** @type {Bound | undefined} */
  #pendingSkip;
  /** How many of our items lie below the last bound written. */
  #covered = 0;

  /**
   * @param {SortedItems} items
   * @param {number} sizeLimit
   */
  constructor(items, sizeLimit) {
    this.#items = items;
    /** The length in bytes past which the frame is full. */
    this.capacity = sizeLimit - FRAME_RESERVE;
  }

  get isEmpty() {
    return this.#length === 1;
  }

  get #length() {
    return this.#hex.length / 2;
  }

  toBytes() {
    return fromHex(this.#hex);
  }

  /**
   * Says nothing about a range. Adjacent skips merge, and a trailing one is never written.
   *
   * @param {Bound} upper
   */
  skip(upper) {
    this.#pendingSkip = upper;
  }

  /**
   * Describes a range in more detail than one fingerprint, or closes the frame if that does not fit.
   *
   * @param {number} from
   * @param {number} to
   * @param {Bound} upper
   * @param {boolean} peerHasNothing whether the peer's fingerprint for the range was that of the empty set
   */
  split(from, to, upper, peerHasNothing) {
    if (this.#items.hasPatternedIds) {
      this.listIds(from, to, upper);
      return;
    }
    if (this.#tryWrite(from, to, upper, referenceFanOut(to - from))) return;
    // The closing range spans the dropped one, yet the reference fingerprints only what follows it. That forces a
    // mismatch and so another round, unless the peer has nothing here. First rule: then include our items.
    this.#close(peerHasNothing ? from : to);
  }

  /**
   * Describes a responder's next range as planned, or closes the frame if that does not fit.
   *
   * @param {OpenRange} range
   */
  describe(range) {
    if (range.parts === LISTED) {
      this.#skipTo(range.lower);
      this.listIds(range.from, range.to, range.upper);
    } else if (!this.tryDescribe(range)) {
      this.#close(this.#covered);
    }
  }

  /**
   * Skips to a range and describes it, if that fits. If not, the frame takes no further range.
   *
   * @param {OpenRange} range
   */
  tryDescribe({ lower, upper, from, to, parts }) {
    this.#skipTo(lower);
    return this.#tryWrite(from, to, upper, parts);
  }

  /**
   * Lists our ids in a range, or as many as fit before the frame must close.
   *
   * @param {number} from
   * @param {number} to
   * @param {Bound} upper
   */
  listIds(from, to, upper) {
    const fitting = Math.floor((this.capacity - this.#length) / ID_BYTES) + 1;
    const end = Math.min(to, from + fitting);
    this.#writePendingSkip();
    this.#writeIds(from, end, end === to ? upper : this.#items.boundAt(end));
    this.#covered = end;
    if (this.#length > this.capacity) this.#close(end);
  }

  /** @param {Bound} lower */
  #skipTo(lower) {
    if (isAbove(lower, this.#lastBound)) this.skip(lower);
  }

  /**
   * @param {number} from
   * @param {number} to
   * @param {Bound} upper
   * @param {number} parts
   */
  #tryWrite(from, to, upper, parts) {
    const [hex, lastBound] = [this.#hex, this.#lastBound];
    this.#writePendingSkip();
    if (parts === LISTED) this.#writeIds(from, to, upper);
    else this.#writeBuckets(from, to, upper, parts);
    const fits = this.#length <= this.capacity;
    if (fits) this.#covered = to;
    else [this.#hex, this.#lastBound] = [hex, lastBound];
    return fits;
  }

  /** @param {number} from */
  #close(from) {
    const { size } = this.#items;
    // Second rule: never close with the empty set's fingerprint, which a peer without the first would trip on.
    if (this.#covered === size) this.#writeIds(size, size, INFINITY);
    else this.#write(INFINITY, MODE.fingerprint, this.#items.fingerprint(from, size));
    this.isClosed = true;
  }

  /**
   * @param {number} from
   * @param {number} to
   * @param {Bound} upper
   * @param {number} parts
   */
  #writeBuckets(from, to, upper, parts) {
    const smallBucket = Math.floor((to - from) / parts);
    const largeBuckets = (to - from) % parts;
    for (let bucket = 0, start = from; bucket < parts; bucket++) {
      const end = start + smallBucket + (bucket < largeBuckets ? 1 : 0);
      const bound = end === to ? upper : this.#items.shortestBoundBefore(end);
      this.#write(bound, MODE.fingerprint, this.#items.fingerprint(start, end));
      start = end;
    }
  }

  /**
   * @param {number} from
   * @param {number} to
   * @param {Bound} upper
   */
  #writeIds(from, to, upper) {
    this.#write(upper, MODE.ids, varint(to - from) + this.#items.ids(from, to).join(''));
  }

  #writePendingSkip() {
    if (this.#pendingSkip) this.#write(this.#pendingSkip, MODE.skip, '');
    this.#pendingSkip = undefined;
  }

  /**
   * @param {Bound} upper
   * @param {number} mode
   * @param {string} body
   */
  #write({ timestamp, prefix }, mode, body) {
    const delta = timestamp === END_OF_TIME ? 0n : timestamp - this.#lastBound.timestamp + 1n;
    this.#lastBound = { timestamp, prefix };
    this.#hex += varint(delta) + varint(prefix.length / 2) + prefix + varint(mode) + body;
  }
}

/** Decodes a message range by range. It never allocates by a length that the message claims. */
class MessageReader {
  #message;
  #position = 1;
  #previous = ZERO;

  /** @param {Uint8Array} message */
  constructor(message) {
    this.#message = message;
  }

  get hasNext() {
    return this.#position < this.#message.length;
  }

  /** @returns {Range} */
  next() {
    const upper = this.#bound();
    const mode = this.#varint();
    switch (Number(mode)) {
      case MODE.skip:
        return { upper, mode: 'skip' };
      case MODE.fingerprint:
        return { upper, mode: 'fingerprint', fingerprint: toHex(this.#take(FINGERPRINT_BYTES)) };
      case MODE.ids:
        return { upper, mode: 'ids', ids: this.#ids() };
      default:
        throw malformed(`has the unknown mode ${mode}`);
    }
  }

  #bound() {
    const delta = this.#varint();
    const sum = this.#previous.timestamp + delta - 1n;
    const length = this.#varint();
    if (length > ID_BYTES) throw malformed(`has an id prefix of ${length} bytes`);
    const timestamp = delta === 0n || sum > END_OF_TIME ? END_OF_TIME : sum;
    const bound = { timestamp, prefix: toHex(this.#take(Number(length))) };
    if (isAbove(this.#previous, bound)) throw malformed('has a range that ends before it starts');
    this.#previous = bound;
    return bound;
  }

  #ids() {
    const count = Number(this.#varint());
    const bytes = this.#take(count * ID_BYTES);
    return Array.from({ length: count }, (_, i) => toHex(bytes.subarray(i * ID_BYTES, (i + 1) * ID_BYTES)));
  }

  #varint() {
    for (let value = 0n; ;) {
      const [digit] = this.#take(1);
      value = (value << 7n) | BigInt(digit & 0x7f);
      if (value > END_OF_TIME) throw malformed('has a number past 64 bits');
      if (digit < 0x80) return value;
    }
  }

  /** @param {number} length */
  #take(length) {
    if (length > this.#message.length - this.#position) throw malformed('is cut short');
    this.#position += length;
    return this.#message.subarray(this.#position - length, this.#position);
  }
}

/** @param {Uint8Array} message */
function versionOf(message) {
  if (!(message instanceof Uint8Array)) throw new TypeError('A message must be a Uint8Array');
  if (message[0] >> 4 !== VERSION >> 4) throw malformed('does not start with a Negentropy version');
  return message[0];
}

/** @param {string} fault */
function malformed(fault) {
  return new NegentropyError('invalid_message', `The peer's message ${fault}`);
}

/**
 * @param {Bound} bound
 * @param {Bound} other
 */
function isAbove(bound, other) {
  if (other.timestamp === END_OF_TIME) return false;
  if (bound.timestamp !== other.timestamp) return bound.timestamp > other.timestamp;
  return bound.prefix > other.prefix.padEnd(2 * ID_BYTES, '0');
}

/**
 * Returns the shortest bound that has one item below it, and not a greater one.
 *
 * @param {Item} lower
 * @param {Item} upper
 * @returns {Bound}
 */
function boundBetween(lower, { timestamp, id }) {
  if (lower.timestamp !== timestamp) return { timestamp, prefix: '' };
  let digits = 2;
  while (lower.id.startsWith(id.slice(0, digits))) digits += 2;
  return { timestamp, prefix: id.slice(0, digits) };
}

/**
 * Returns a short bound that has an item below it, and almost no greater one.
 *
 * @param {Item} item
 * @returns {Bound}
 */
function boundAfter({ timestamp, id }) {
  const next = parseInt(id.slice(0, 4), 16) + 1;
  if (next > 0xffff) return { timestamp: timestamp + 1n, prefix: '' };
  return { timestamp, prefix: next.toString(16).padStart(4, '0') };
}

// Planning. It makes the same choices as the Java library's Planner, FanOut and BacklogInitiator.

/** The most items among which to look for a single one that the peer lacks. Each takes one hash. */
const LONGEST_SEARCH = 128;
/** The most hashes that such searches may take for one message. */
const SEARCH_BUDGET = 2 ** 16;
/** The most items of ours to compare with a list. A wrong guess costs a round, and may settle only one of them. */
const LONGEST_COMPARISON = 40;
/** Further ranges are merged into the last, so that a responder cannot make the backlog grow without limit. */
const MOST_OPEN_RANGES = 100_000;
/** Even with the longest bounds, this many fit in the smallest frame. */
const MOST_PARTS = 64;
/** Below these sizes of a range: the peer lists its parts; it splits them and we list; it lists a round later. */
const LISTED_BY_PEER = SMALLEST_SPLIT * BUCKETS;
const LISTED_BY_US = LISTED_BY_PEER * BUCKETS;
const LISTED_BY_PEER_LATER = LISTED_BY_US * BUCKETS;

/** @typedef {Span & { fingerprint: string }} Part */
/**
 * What the parts of one split show: how many differ, and the smallest and largest of those that agree. The peer's
 * parts are of equal size, give or take one, so that is about how many items it has in each.
 * @typedef {{ differing: number, anyAgrees: boolean, smallest: number, largest: number }} Split
 */

/**
 * Plans the answer to one message, so that the whole exchange takes less traffic. Its guesses affect only the cost: it
 * skips a range only if the peer has the same ids in it, and covers every other with true lists and fingerprints.
 */
class Planner {
  #role;
  #items;
  #capacity;
  #searchBudget = SEARCH_BUDGET;

  /**
   * @param {'initiator' | 'responder'} role
   * @param {SortedItems} items
   * @param {number} capacity how many bytes the answer may take
   */
  constructor(role, items, capacity) {
    this.#role = role;
    this.#items = items;
    this.#capacity = capacity;
  }

  /**
   * Yields the ranges to describe, in order.
   *
   * @param {Iterable<LocatedRange>} ranges
   * @returns {Generator<OpenRange>}
   */
  *plan(ranges) {
    /** @type {Part[]} */
    const parts = [];
    for (const range of ranges) {
      if (range.mode === 'fingerprint' && parts.push(range) < BUCKETS) continue;
      yield* this.#answerSplit(parts.splice(0));
      if (range.mode === 'ids' && this.#role === 'responder') yield* this.#answerList(range, range.ids);
    }
    yield* this.#answerSplit(parts);
  }

  /** @param {Part[]} parts adjacent ranges, which are usually those of one split */
  *#answerSplit(parts) {
    const differing = parts.filter(({ fingerprint, from, to }) => !this.#items.agreesWith(fingerprint, from, to));
    const sizes = parts.filter((part) => !differing.includes(part)).map(({ from, to }) => to - from);
    const split = {
      differing: differing.length,
      anyAgrees: sizes.length > 0,
      smallest: Math.min(...sizes),
      largest: Math.max(...sizes),
    };
    const fanOut = this.#role === 'initiator' ? initiatorFanOut : plannedFanOut;
    for (const part of differing) {
      const lacking = split.anyAgrees && (this.#newestLacking(part, split) ?? this.#oneLacking(part, split));
      if (lacking) yield* this.#singleOut(lacking, part);
      else yield { ...part, parts: fanOut(part.to - part.from, split, this.#capacity) };
    }
  }

  /**
   * Leaves out the ids that both lists start or end with. That is a guess, since a list has no timestamps and need not
   * be in order.
   *
   * @param {Span} range
   * @param {string[]} theirs
   */
  *#answerList(range, theirs) {
    if (theirs.length === 0 || range.to - range.from > LONGEST_COMPARISON) {
      yield { ...range, parts: LISTED };
      return;
    }
    const ours = this.#items.ids(range.from, range.to);
    const shorter = Math.min(ours.length, theirs.length);
    let [head, tail] = [0, 0];
    while (head < shorter && ours[head] === theirs[head]) head++;
    if (head === ours.length && head === theirs.length) return;
    while (head + tail < shorter && ours.at(-1 - tail) === theirs.at(-1 - tail)) tail++;
    // Each side of the stretch must hold fewer of our items than the range, or a wrong guess could repeat for ever.
    const most = Math.max(0, ours.length - 1);
    [head, tail] = [Math.min(head, most), Math.min(tail, most)];

    const stretch = this.#stretchOf(range, range.from + head, range.to - tail);
    const onlyTheirs = theirs.slice(head, theirs.length - tail);
    yield* this.#singleOut(onlyTheirs.length > 0 ? this.#widened(stretch, range, onlyTheirs) : stretch, range);
  }

  /**
   * Tests whether the peer's part is ours without our newest items.
   *
   * @param {Part} part
   * @param {Split} split
   */
  #newestLacking(part, { smallest }) {
    if (part.to < this.#items.size) return undefined;
    const end = [part.from + smallest - 1, part.from + smallest].find(
      (index) => index > part.from && index < part.to && this.#items.agreesWith(part.fingerprint, part.from, index),
    );
    return end === undefined ? undefined : this.#stretchOf(part, end, part.to);
  }

  /**
   * Tests whether the peer's part is ours without one item, if their sizes suggest it.
   *
   * @param {Part} part
   * @param {Split} split
   */
  #oneLacking(part, { smallest, largest }) {
    const size = part.to - part.from;
    if (size <= smallest || size - 1 > largest || size > Math.min(LONGEST_SEARCH, this.#searchBudget)) return undefined;
    for (let index = part.from; index < part.to; index++) {
      this.#searchBudget--;
      if (this.#items.fingerprint(part.from, part.to, index) === part.fingerprint) {
        return this.#stretchOf(part, index, index + 1);
      }
    }
    return undefined;
  }

  /**
   * Returns the part of a range that holds some of our items. It reaches the range's bound if we have no item between
   * them, so the rest never has the empty set's fingerprint, which can make the reference miss differences.
   *
   * @param {Span} range
   * @param {number} from
   * @param {number} to
   * @returns {Span}
   */
  #stretchOf(range, from, to) {
    const lower = from === range.from ? range.lower : this.#items.shortestBoundBefore(from);
    const upper = to === range.to ? range.upper : this.#items.shortestBoundBefore(to);
    return { lower, upper, from, to };
  }

  /**
   * Moves a stretch's bounds outward, past none of our items, to include the peer's ids at any timestamp.
   *
   * @param {Span} stretch
   * @param {Span} range
   * @param {string[]} ids
   * @returns {Span}
   */
  #widened({ lower, upper, from, to }, range, ids) {
    const [first, last] = [ids[0], ids[ids.length - 1]];
    if (from > range.from) {
      const previous = this.#items.at(from - 1);
      const earliest =
        first > previous.id
          ? boundBetween(previous, { ...previous, id: first })
          : { timestamp: previous.timestamp + 1n, prefix: '' };
      if (isAbove(lower, earliest)) lower = earliest;
    }
    if (to < range.to) {
      const next = this.#items.at(to);
      const latest =
        last < next.id ? boundBetween({ ...next, id: last }, next) : { timestamp: next.timestamp, prefix: '' };
      if (isAbove(latest, upper)) upper = latest;
    }
    return { lower, upper, from, to };
  }

  /**
   * Describes a stretch of a range on its own, and fingerprints our items before and after it.
   *
   * @param {Span} stretch
   * @param {Span} range
   * @returns {Generator<OpenRange>}
   */
  *#singleOut(stretch, { lower, upper, from, to }) {
    if (stretch.from > from) yield { lower, upper: stretch.lower, from, to: stretch.from, parts: 1 };
    // An initiator's stretch is one in which the responder has nothing, so a fingerprint gets that empty list.
    yield { ...stretch, parts: this.#role === 'responder' ? LISTED : 1 };
    if (stretch.to < to) yield { lower: stretch.upper, upper, from: stretch.to, to, parts: 1 };
  }
}

/** @param {number} size */
function referenceFanOut(size) {
  return size < SMALLEST_SPLIT ? LISTED : BUCKETS;
}

/**
 * Chooses a number of parts that keeps the round in which a range is listed as it is with 16, and shortens the lists.
 *
 * @param {number} size how many items we have in the range
 * @param {Split} split
 * @param {number} capacity
 */
function plannedFanOut(size, { differing, smallest, largest }, capacity) {
  if (size < SMALLEST_SPLIT) return LISTED;
  // Just below the threshold, the peer splits some of 16 parts, which is cheaper than a list.
  if (size <= LISTED_BY_PEER - 2 * BUCKETS) {
    const nearPeerSize = size + 1 >= smallest && size - 1 <= largest;
    return nearPeerSize && differing <= (BUCKETS * 3) / 4 ? fanOutForOneDifference(size) : BUCKETS;
  }
  if (differing < BUCKETS || size >= LISTED_BY_PEER_LATER) return BUCKETS;
  // Every range differs, so each probably has many differences, which share the cost of more parts. The peer splits
  // these parts into ranges of 8 items, which we list, or of 60, which we search or split once more.
  const partSize = BUCKETS * (size < LISTED_BY_US ? 8 : 60);
  // A frame should hold the parts of 16 ranges, at up to 32 bytes a part.
  const affordable = capacity / (BUCKETS * 32);
  return Math.max(BUCKETS, Math.floor(Math.min(size / partSize, affordable, MOST_PARTS)));
}

/**
 * Avoids a list. A responder answers a list with its own, and a fingerprint in the same way if it has few items there.
 *
 * @param {number} size
 * @param {Split} split
 * @param {number} capacity
 */
function initiatorFanOut(size, split, capacity) {
  const peerWillList = split.anyAgrees && split.largest + 1 < SMALLEST_SPLIT;
  if (size === 0 || size >= SMALLEST_SPLIT || !peerWillList) return plannedFanOut(size, split, capacity);
  const mostlyShared = Math.abs(size - split.smallest) <= size / 4;
  // With under 6 items, the fingerprints of several parts take more bytes than they save.
  return mostlyShared && size >= 6 ? fanOutForOneDifference(size) : 1;
}

/**
 * Minimizes the bytes of the fingerprints, about 20 each, plus those of one list, 32 an id.
 *
 * @param {number} size
 */
function fanOutForOneDifference(size) {
  return Math.round(Math.sqrt((32 / 20) * size));
}

/** The ranges that a planning initiator has yet to settle. Those that do not fit in a frame wait for a later one. */
class Backlog {
  #items;
  /** @type {OpenRange[]} */
  #asked = [];
  /** @type {OpenRange[]} */
  #waiting = [];

  /**
   * Writes the first message. It ends with an empty list, so that any responder lists its newer ids at once.
   *
   * @param {SortedItems} items
   * @param {Frame} frame
   */
  constructor(items, frame) {
    this.#items = items;
    const { size } = items;
    const end = size < SMALLEST_SPLIT ? INFINITY : boundAfter(items.at(size - 1));
    const open = [unplanned({ lower: ZERO, upper: end, from: 0, to: size })];
    if (isAbove(INFINITY, end)) open.push(unplanned({ lower: end, upper: INFINITY, from: size, to: size }));
    this.#ask(open, frame);
  }

  /**
   * Reads a reply, and writes the next message.
   *
   * @param {Iterable<LocatedRange>} reply
   * @param {Frame} frame
   * @returns {Reading}
   */
  advance(reply, frame) {
    if (this.#asked.length === 0) throw new TypeError('The reconciliation has ended');
    const ranges = [...reply];
    const closing = ranges.find((range) => this.#closesFullFrame(range));
    const answers = closing ? ranges.slice(0, ranges.indexOf(closing)) : ranges;
    const open = [
      ...new Planner('initiator', this.#items, frame.capacity).plan(answers),
      ...(closing ? this.#unanswered(closing) : []),
      ...this.#waiting,
    ];
    if (open.length > MOST_OPEN_RANGES) {
      const rest = open.splice(MOST_OPEN_RANGES - 1);
      open.push(unplanned({ ...rest[rest.length - 1], lower: rest[0].lower, from: rest[0].from }));
    }
    this.#ask(open, frame);
    return { lists: answers.filter((range) => range.mode === 'ids'), frontier: open[0]?.lower ?? INFINITY };
  }

  /**
   * The range that closes a full frame reaches to infinity, over ranges that are settled. Comparing those again would
   * waste traffic, and could report only one side of an id that has two timestamps.
   *
   * @param {LocatedRange} range
   */
  #closesFullFrame({ mode, lower, upper }) {
    const [first, last] = [this.#asked[0], this.#asked[this.#asked.length - 1]];
    // A reply may also merge all our ranges into one, and asking again would then never end.
    const spansTheRest = isAbove(lower, first.lower) && isAbove(last.lower, lower) && !isAbove(INFINITY, upper);
    return mode !== 'skip' && (spansTheRest || isAbove(upper, last.upper));
  }

  /** @param {Span} closing */
  #unanswered({ lower, from }) {
    return this.#asked
      .filter((range) => isAbove(range.upper, lower))
      .map((range) => (isAbove(lower, range.lower) ? unplanned({ ...range, lower, from }) : range));
  }

  /**
   * @param {OpenRange[]} open
   * @param {Frame} frame which always has room for the first
   */
  #ask(open, frame) {
    let count = 0;
    while (count < open.length && frame.tryDescribe(open[count])) count++;
    this.#asked = open.slice(0, count);
    this.#waiting = open.slice(count);
  }
}

/**
 * @param {Span} span
 * @returns {OpenRange}
 */
function unplanned(span) {
  return { ...span, parts: referenceFanOut(span.to - span.from) };
}

// The client's parts

/** Keeps a token until the service refuses it. Requests that need one at the same time share one call. */
class TokenCache {
  #source;
  /** @type {string | undefined} */
  #token;
  /** @type {Promise<string> | undefined} */
  #call;

  /** @param {Token} source */
  constructor(source) {
    this.#source = typeof source === 'function' ? source : () => source;
    if (typeof source !== 'function') this.#token = checkToken(source);
  }

  /**
   * @param {AbortSignal} [signal]
   * @returns {Promise<string>}
   */
  async get(signal) {
    signal?.throwIfAborted();
    if (this.#token) return this.#token;
    const call = (this.#call ??= this.#fetch());
    const waiting = new AbortController();
    try {
      return await new Promise((resolve, reject) => {
        signal?.addEventListener('abort', () => reject(signal.reason), { signal: waiting.signal });
        call.then(resolve, reject);
      });
    } finally {
      waiting.abort();
      // After an abort too, so that a call that never returns does not hold up later requests.
      if (this.#call === call) this.#call = undefined;
    }
  }

  /** @param {string} refused */
  forget(refused) {
    if (this.#token === refused) this.#token = undefined;
  }

  async #fetch() {
    try {
      return (this.#token = checkToken(await this.#source()));
    } catch (cause) {
      throw new NegentropyError('token_unavailable', `The token function failed: ${cause}`, { cause });
    }
  }
}

/**
 * An id with two timestamps can turn up on both sides. Whoever mirrored that would add it and then delete it.
 *
 * @param {Difference[]} rounds
 * @returns {Difference}
 */
function merge(rounds) {
  const need = new Set(rounds.flatMap((round) => round.need));
  const have = rounds.flatMap((round) => round.have).filter((id) => !need.delete(id));
  return { have, need: [...need] };
}

/**
 * Waits for a socket to open, or for its next binary message.
 *
 * @template {'open' | 'message'} Type
 * @param {WebSocket} socket
 * @param {Type} type
 * @param {AbortSignal} [signal]
 * @returns {Promise<WebSocketEventMap[Type]>}
 */
async function nextEvent(socket, type, signal) {
  signal?.throwIfAborted();
  const waiting = new AbortController();
  try {
    return await new Promise((resolve, reject) => {
      const whileWaiting = { signal: waiting.signal };
      socket.addEventListener(type, resolve, whileWaiting);
      socket.addEventListener('close', (event) => reject(closeError(event)), whileWaiting);
      signal?.addEventListener('abort', () => reject(signal.reason), whileWaiting);
    });
  } finally {
    waiting.abort();
  }
}

/** @param {CloseEvent} event */
function closeError({ code: status, reason }) {
  const [, code, detail] = /^([a-z_]+): (.*)$/s.exec(reason) ?? [];
  return code
    ? new NegentropyError(code, detail)
    : new NegentropyError('connection_failed', `The socket closed with status ${status}. ${reason}`.trim());
}

/** @param {{ code: string, detail: string }} problem */
function problemError(problem) {
  return new NegentropyError(problem.code, problem.detail, { cause: problem });
}

/**
 * @template T
 * @param {Promise<T>} transfer
 * @param {AbortSignal} [signal]
 */
async function overNetwork(transfer, signal) {
  try {
    return await transfer;
  } catch (cause) {
    signal?.throwIfAborted();
    throw new NegentropyError('connection_failed', `The connection to the service failed: ${cause}`, { cause });
  }
}

/**
 * Stands in for EventSource, which hides the status of a refusal and cannot start from a stored position.
 *
 * @param {Response} response
 * @param {AbortSignal} [signal]
 */
async function* serverSentEvents({ body }, signal) {
  if (!body) return;
  const reader = body.pipeThrough(new TextDecoderStream()).getReader();
  const hangUp = () => reader.cancel().catch(() => 'It had failed already, and the read reports that');
  /** @type {Record<string, string>} */
  let fields = {};
  let partialLine = '';
  try {
    for (;;) {
      const watchdog = setTimeout(hangUp, FEED_SILENCE_MS);
      const { done, value } = await overNetwork(reader.read(), signal).finally(() => clearTimeout(watchdog));
      if (done) return;
      const lines = (partialLine + value).split(/\r?\n/);
      partialLine = lines.pop() ?? '';
      for (const line of lines) {
        const [, name, text] = /^(\w+): ?(.*)$/s.exec(line) ?? [];
        if (name) fields[name] = text;
        if (line !== '') continue;
        yield fields;
        fields = {};
      }
    }
  } finally {
    await hangUp();
  }
}

/**
 * Cuts a list by weight. An empty list gives one empty batch, so that its request is still made and checked.
 *
 * @param {string[]} entries
 * @param {number} most
 * @param {(entry: string) => number} weigh
 */
function* batches(entries, most, weigh = () => 1) {
  let start = 0;
  let weight = 0;
  for (const [index, entry] of entries.entries()) {
    if (weight >= most) {
      yield entries.slice(start, index);
      start = index;
      weight = 0;
    }
    weight += weigh(entry);
  }
  yield entries.slice(start);
}

/** @param {NewRecord} record */
function recordToJson(record) {
  const { key, timestamp, id, payload, deleted } = record;
  const item = isKeyed(record)
    ? { key, timestamp: timestamp?.toString(), id, deleted: deleted || undefined }
    : { timestamp: `${checkTimestamp(timestamp)}`, id: checkId(id) };
  if (payload === undefined || typeof payload === 'string') return JSON.stringify({ ...item, payload });
  const characters = Array.from(payloadBytes(payload), (byte) => String.fromCharCode(byte));
  return JSON.stringify({ ...item, payloadBase64: btoa(characters.join('')) });
}

/**
 * An app's ordinary records may have a field of their own called `key`. Their ids are not derived from it.
 *
 * @param {NewRecord} record
 */
function isKeyed({ key, timestamp, id, payload, deleted }) {
  if (key === undefined) return false;
  if (id === undefined) {
    keyBytes(key);
    if (timestamp !== undefined) checkTimestamp(timestamp);
    return true;
  }
  try {
    return checkId(id) === versionId({ key, timestamp: checkTimestamp(timestamp), payload, deleted });
  } catch {
    return false;
  }
}

/**
 * The service sends text wherever the bytes happen to be UTF-8, as ciphertext sometimes is. Callers get bytes always.
 *
 * @param {Keyed & { timestamp: string, id: string, payload?: string, payloadBase64?: string }} json
 * @returns {SetRecord}
 */
function recordFromJson({ timestamp, id, key, deleted, payload, payloadBase64 }) {
  const item = { timestamp: BigInt(timestamp), id, ...(key !== undefined && { key }), ...(deleted && { deleted }) };
  if (payload !== undefined) return { ...item, payload: payloadBytes(payload) };
  if (payloadBase64 === undefined) return item;
  return { ...item, payload: Uint8Array.from(atob(payloadBase64), (character) => character.charCodeAt(0)) };
}

// Values and bytes

/** @param {string} token */
function checkToken(token) {
  if (!/^[!-~]+$/.test(token ?? '')) throw new TypeError('A token is needed: printable ASCII with no spaces');
  return token;
}

/** @param {string} key */
function keyBytes(key) {
  // Half of a surrogate pair has no UTF-8, and would be sent as another key.
  if (typeof key !== 'string' || /\p{Surrogate}/u.test(key)) throw new TypeError('A key is a well-formed string');
  const bytes = new TextEncoder().encode(key);
  if (bytes.length < 1 || bytes.length > MOST_KEY_BYTES) {
    throw new RangeError(`A key is 1 to ${MOST_KEY_BYTES} bytes of UTF-8, not ${bytes.length}`);
  }
  return bytes;
}

/** @param {unknown} id */
function checkId(id) {
  if (typeof id !== 'string' || !/^[0-9a-f]{64}$/i.test(id)) throw new TypeError(`An id is 64 hex digits, not ${id}`);
  return id.toLowerCase();
}

/** @param {unknown} timestamp */
function checkTimestamp(timestamp) {
  if (typeof timestamp !== 'bigint') throw new TypeError(`A timestamp is a BigInt, unlike ${timestamp}`);
  if (timestamp < 0n || timestamp >= END_OF_TIME) throw new RangeError(`A timestamp is 0 to 2^64-2, not ${timestamp}`);
  return timestamp;
}

/** @param {Uint8Array | string} payload */
function payloadBytes(payload) {
  if (typeof payload === 'string') return new TextEncoder().encode(payload);
  // An ArrayBuffer or a plain object would otherwise pass for no bytes at all.
  if (!(payload instanceof Uint8Array)) throw new TypeError('A payload is a string or a Uint8Array');
  return payload;
}

const HEX = Array.from({ length: 256 }, (_, byte) => byte.toString(16).padStart(2, '0'));

/** @param {Uint8Array} bytes */
function toHex(bytes) {
  return Array.from(bytes, (byte) => HEX[byte]).join('');
}

/** @param {string} hex */
function fromHex(hex) {
  return new Uint8Array(hex.length / 2).map((_, i) => parseInt(hex.slice(2 * i, 2 * i + 2), 16));
}

/**
 * Returns hex for a number in base 128, most significant digit first, with the high bit set on all but the last.
 *
 * @param {bigint | number} value
 */
function varint(value) {
  let rest = BigInt(value);
  let hex = HEX[Number(rest & 0x7fn)];
  while ((rest >>= 7n) > 0n) hex = HEX[Number(rest & 0x7fn) | 0x80] + hex;
  return hex;
}

// SHA-256 (FIPS 180-4). crypto.subtle is absent on plain-http origins, and would make every fingerprint a promise.
// Nothing secret is hashed here, so timing does not matter.

const PRIMES = Array.from({ length: 310 }, (_, i) => i + 2).filter((n, _, all) => all.every((d) => d >= n || n % d));
const INITIAL_HASH = Int32Array.from(PRIMES.slice(0, 8), (prime) => (Math.sqrt(prime) % 1) * 2 ** 32);
const ROUND_CONSTANTS = Int32Array.from(PRIMES, (prime) => (Math.cbrt(prime) % 1) * 2 ** 32);

/** @param {Uint8Array} bytes */
function sha256(bytes) {
  const padded = new Uint8Array(64 * Math.ceil((bytes.length + 9) / 64));
  const view = new DataView(padded.buffer);
  padded.set(bytes);
  padded[bytes.length] = 0x80;
  view.setBigUint64(padded.length - 8, BigInt(bytes.length) * 8n);

  const hash = INITIAL_HASH.slice();
  const schedule = new Int32Array(64);
  for (let block = 0; block < padded.length; block += 64) {
    for (let t = 0; t < 16; t++) schedule[t] = view.getInt32(block + 4 * t);
    compress(hash, schedule);
  }
  hash.forEach((word, i) => view.setInt32(4 * i, word));
  return padded.subarray(0, 32);
}

/**
 * Mixes one block into the hash. The names are the standard's.
 *
 * @param {Int32Array} hash
 * @param {Int32Array} w the block's 16 words, with room for the other 48
 */
function compress(hash, w) {
  for (let t = 16; t < 64; t++) {
    const sigma0 = rotate(w[t - 15], 7) ^ rotate(w[t - 15], 18) ^ (w[t - 15] >>> 3);
    const sigma1 = rotate(w[t - 2], 17) ^ rotate(w[t - 2], 19) ^ (w[t - 2] >>> 10);
    w[t] = sigma1 + w[t - 7] + sigma0 + w[t - 16];
  }
  let [a, b, c, d, e, f, g, h] = hash;
  for (let t = 0; t < 64; t++) {
    const t1 = h + (rotate(e, 6) ^ rotate(e, 11) ^ rotate(e, 25)) + ((e & f) ^ (~e & g)) + ROUND_CONSTANTS[t] + w[t];
    const t2 = (rotate(a, 2) ^ rotate(a, 13) ^ rotate(a, 22)) + ((a & b) ^ (a & c) ^ (b & c));
    [h, g, f, e, d, c, b, a] = [g, f, e, (d + t1) | 0, c, b, a, (t1 + t2) | 0];
  }
  [a, b, c, d, e, f, g, h].forEach((word, i) => (hash[i] += word));
}

/**
 * @param {number} word
 * @param {number} bits
 */
function rotate(word, bits) {
  return (word >>> bits) | (word << (32 - bits));
}
