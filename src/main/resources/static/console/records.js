// Records as the columns of a table.
import { h } from './dom.js';
import { number, size, timestamp } from './format.js';
import { clipped } from './widgets.js';

/** @typedef {import('./api.js').RecordJson} RecordJson */

const PREVIEW_CHARACTERS = 160;

/** @type {import('./widgets.js').Column<RecordJson>[]} */
export const RECORD_COLUMNS = [
  { title: 'Timestamp', cell: (record) => h('span', { title: record.timestamp }, timestamp(record.timestamp)) },
  { title: 'Id', cell: (record) => clipped(record.id) },
  { title: 'Payload', cell: payloadOf, kind: 'text' },
];

/** @param {RecordJson} record */
function payloadOf({ payload, payloadBase64 }) {
  if (payloadBase64) {
    const bytes = Math.floor((payloadBase64.replace(/=+$/, '').length * 3) / 4);
    return folded(`Binary, ${size(bytes)}`, payloadBase64);
  }
  if (!payload) return h('span', { class: 'muted' }, payload === undefined ? 'None' : 'Empty');
  if (payload.length <= PREVIEW_CHARACTERS) return h('code', { class: 'payload' }, payload);
  return folded(`${payload.slice(0, PREVIEW_CHARACTERS / 2)}… (${number(payload.length)} characters)`, payload);
}

/**
 * @param {string} summary
 * @param {string} text
 */
function folded(summary, text) {
  return h('details', {}, h('summary', {}, summary), h('code', { class: 'payload' }, text));
}
