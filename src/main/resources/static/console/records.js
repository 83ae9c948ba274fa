// Records as the columns of a table.
import { h } from './dom.js';
import { number, size, timestamp } from './format.js';
import { badge, clipped } from './widgets.js';

/** @typedef {import('./api.js').RecordJson} RecordJson */

const PREVIEW_CHARACTERS = 160;

/** @type {import('./widgets.js').Column<RecordJson>[]} */
const COLUMNS = [
  { title: 'Timestamp', cell: (record) => h('span', { title: record.timestamp }, timestamp(record.timestamp)) },
  { title: 'Id', cell: (record) => clipped(record.id) },
  { title: 'Payload', cell: payloadOf, kind: 'text' },
];

/** @type {import('./widgets.js').Column<RecordJson>} */
const KEY_COLUMN = { title: 'Key', cell: ({ key }) => key !== undefined && textOf(key), kind: 'text' };

/**
 * Records of a keyed set get a column for their keys.
 *
 * @param {RecordJson[]} records
 */
export function recordColumns(records) {
  return records.some(({ key }) => key !== undefined) ? [KEY_COLUMN, ...COLUMNS] : COLUMNS;
}

/** @param {RecordJson} record */
function payloadOf({ payload, payloadBase64, deleted }) {
  if (deleted) return badge('Deleted', 'warn');
  if (payloadBase64) {
    const bytes = Math.floor((payloadBase64.replace(/=+$/, '').length * 3) / 4);
    return folded(`Binary, ${size(bytes)}`, payloadBase64);
  }
  if (!payload) return h('span', { class: 'muted' }, payload === undefined ? 'None' : 'Empty');
  return textOf(payload);
}

/** @param {string} text */
function textOf(text) {
  if (text.length <= PREVIEW_CHARACTERS) return h('code', { class: 'payload' }, text);
  return folded(`${text.slice(0, PREVIEW_CHARACTERS / 2)}… (${number(text.length)} characters)`, text);
}

/**
 * @param {string} summary
 * @param {string} text
 */
function folded(summary, text) {
  return h('details', {}, h('summary', {}, summary), h('code', { class: 'payload' }, text));
}
