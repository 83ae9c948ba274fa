// Makes the copy of a set that the page reconciles.
import { idOf } from '../client/negentropy.js';
import { path } from './api.js';
import { count, size } from './format.js';

/** @typedef {import('../client/negentropy.js').Item} Item */

const MOST_RECORDS = 250_000;
/** Payloads count, since a list of records always carries them. */
const MOST_BYTES = 64 * 2 ** 20;

/**
 * @param {import('./api.js').Api} api
 * @param {string} name
 * @returns {Promise<Item[]>}
 */
export async function downloadCopy(api, name) {
  /** @type {import('./api.js').SetSummary} */
  const set = await api.get(path('sets', name));
  if (set.size > MOST_RECORDS || set.bytes > MOST_BYTES) {
    const most = `${count(MOST_RECORDS, 'record')} and ${size(MOST_BYTES)}`;
    throw new Error(`${name} has ${count(set.size, 'record')} in ${size(set.bytes)}. The page copies up to ${most}.`);
  }
  const records = await api.all(path('sets', name, 'records'), 'records', { limit: 10_000 });
  return records.map(({ timestamp, id }) => ({ timestamp: BigInt(timestamp), id }));
}

/**
 * Removes and adds items at random positions, and returns the result in order.
 *
 * @param {Item[]} items
 * @param {number} lose
 * @param {number} invent
 */
export function drift(items, lose, invent) {
  /** @param {Item[]} list */
  const anyIndex = (list) => Math.floor(Math.random() * list.length);
  const copy = [...items];
  for (let lost = 0; lost < lose && copy.length > 0; lost++) {
    copy[anyIndex(copy)] = copy[copy.length - 1];
    copy.pop();
  }
  for (let invented = 0; invented < invent; invented++) {
    copy.push({ timestamp: items[anyIndex(items)]?.timestamp ?? 0n, id: idOf(`${invented} ${Math.random()}`) });
  }
  return copy.sort((a, b) => ((a.timestamp === b.timestamp ? a.id < b.id : a.timestamp < b.timestamp) ? -1 : 1));
}
