// The values that the store keeps. Keys and payloads are in the form that the service sees.

/**
 * A key's value, or its deletion.
 * @typedef {{ key: string, timestamp: bigint, payload?: Uint8Array, deleted?: boolean }} Content
 */
/** @typedef {Content & { id: string }} Version */
/**
 * A write that the service has not acknowledged. It gets its `version` just before it is first sent, when the
 * service's clock is known, and keeps it, so that sending it again changes nothing.
 * @typedef {object} Edit
 * @property {string} key
 * @property {string} revision tells this edit from a later one of the same key
 * @property {Content} draft its timestamp is `UNDATED`
 * @property {number} writtenAt by the device's clock
 * @property {number} notBefore the service's time when it was last read before the write
 * @property {bigint} replaces the greatest timestamp that the device knew for the key
 * @property {Version} [version]
 */
/**
 * Something to tell the app. `content` is the value that the store no longer shows.
 * @typedef {{
 *   type: 'lost' | 'refused' | 'unreadable', key: string, content?: Content, code?: string, message: string,
 * }} Report
 */

export const UNDATED = 0n;

/**
 * The service's order among the versions of a key: by timestamp, then id.
 *
 * @param {import('../negentropy.js').Item} version
 * @param {import('../negentropy.js').Item | undefined} other
 */
export function supersedes(version, other) {
  if (!other) return true;
  return version.timestamp === other.timestamp ? version.id > other.id : version.timestamp > other.timestamp;
}

/** @param {bigint[]} timestamps */
export function latest(...timestamps) {
  return timestamps.reduce((a, b) => (a > b ? a : b));
}

/** Stands in for `crypto.randomUUID`, which pages on plain http lack. */
export function randomId() {
  return crypto.getRandomValues(new BigUint64Array(2)).join('-');
}
