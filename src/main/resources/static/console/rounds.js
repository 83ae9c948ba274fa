// Draws the messages of a reconciliation, each as a strip that spans the records in order.
import { decode } from '../client/negentropy.js';
import { h, svg } from './dom.js';
import { count, size } from './format.js';

/** @typedef {import('../client/negentropy.js').Item} Item */
/** @typedef {import('../client/negentropy.js').Range} Range */

const WIDTH = 1000;
/** A range of a few records among many would be too thin to see. */
const THINNEST = 3;

/**
 * @param {number} ordinal
 * @param {{ sent: Uint8Array, received: Uint8Array, have: string[], need: string[] }} round
 * @param {Item[]} items the page's copy, in order
 */
export function drawRound(ordinal, { sent, received, have, need }, items) {
  const found = have.length + need.length;
  return h(
    'li',
    {},
    h(
      'h3',
      {},
      `Round ${ordinal}`,
      found > 0 && h('span', { class: 'badge warn' }, `${count(found, 'difference')} found`),
    ),
    drawMessage('Page sends', sent, items),
    drawMessage('Service replies', received, items),
  );
}

/**
 * @param {string} speaker
 * @param {Uint8Array} message
 * @param {Item[]} items
 */
function drawMessage(speaker, message, items) {
  const ranges = decode(message);
  return h(
    'div',
    { class: 'message' },
    h('span', {}, speaker),
    svg(
      'svg',
      { class: 'strip', viewBox: `0 0 ${WIDTH} 1`, preserveAspectRatio: 'none', 'aria-hidden': 'true' },
      blocks(ranges, items),
    ),
    h('span', { class: 'muted' }, `${size(message.length)}: ${summary(ranges)}`),
  );
}

/**
 * @param {Range[]} ranges
 * @param {Item[]} items
 */
function blocks(ranges, items) {
  const ends = ranges.map(({ upper }, index) =>
    items.length === 0 ? (index + 1) / ranges.length : countBelow(upper, items) / items.length,
  );
  // A message may hold tens of thousands of ranges, most of them at a position that is already drawn.
  const drawn = new Set();
  return ranges.map(({ mode }, index) => {
    const start = Math.round(WIDTH * (ends[index - 1] ?? 0));
    const width = Math.max(THINNEST, Math.round(WIDTH * ends[index]) - start - 1);
    const block = `${mode} ${start} ${width}`;
    if (mode === 'skip' || drawn.has(block)) return null;
    drawn.add(block);
    return svg('rect', { class: mode, x: Math.min(start, WIDTH - width), width, height: 1 });
  });
}

/**
 * @param {Range['upper']} bound
 * @param {Item[]} items
 */
function countBelow({ timestamp, prefix }, items) {
  let low = 0;
  let high = items.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    const item = items[middle];
    if (item.timestamp === timestamp ? item.id < prefix : item.timestamp < timestamp) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** @param {Range[]} ranges */
function summary(ranges) {
  const fingerprints = ranges.filter((range) => range.mode === 'fingerprint').length;
  const lists = ranges.flatMap((range) => (range.mode === 'ids' ? [range.ids.length] : []));
  const ids = lists.reduce((sum, length) => sum + length, 0);
  const parts = [fingerprints > 0 && count(fingerprints, 'fingerprint'), lists.length > 0 && count(ids, 'id')];
  return parts.filter(Boolean).join(', ') || 'all match';
}
