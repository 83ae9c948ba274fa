// Lists the records by which two sets differ. Unlike fingerprints, a diff also sees timestamps and payloads.
import { path, queryString } from '../api.js';
import { h } from '../dom.js';
import { count, number, size } from '../format.js';
import { loading } from '../loading.js';
import { recordColumns } from '../records.js';
import { badge, empty, note, table } from '../widgets.js';

/** @typedef {import('../api.js').RecordJson} RecordJson */
/** @typedef {{ since: string, until: string }} Window */

/** A diff reads both sets in full, so above this size it runs only on request. */
const MOST_BYTES_UNASKED = 32 * 2 ** 20;
const LONGEST_ANSWER = 64 * 2 ** 20;
const ROWS_AT_A_TIME = 200;

/**
 * @param {import('../api.js').Api} api
 * @param {import('../api.js').SetSummary[]} sets
 * @param {Window} [window]
 */
export function differences(api, [a, b], window) {
  let wanted = a.bytes + b.bytes <= MOST_BYTES_UNASKED;
  return loading(async (reload) => {
    if (!wanted) {
      const click = () => {
        wanted = true;
        button.textContent = 'Comparing…';
        reload();
      };
      const button = h('button', { type: 'button', click }, 'List the differences');
      return empty('Records not compared yet', note(`That reads both sets: ${size(a.bytes + b.bytes)}.`), button);
    }
    const response = await api.send('POST', path('sets', a.name, 'diff') + queryString({ with: b.name, exact: 'true' }));
    const length = Number(response.headers.get('Content-Length'));
    if (length > LONGEST_ANSWER) {
      await response.body?.cancel();
      return empty(`The differences come to ${size(length)}`, 'That is too much for a page. Use the diff route.');
    }
    const { onlyInSet, onlyInOther } = await response.json();
    return list([a.name, b.name], [onlyInSet, onlyInOther], window);
  });
}

/**
 * @param {string[]} names
 * @param {RecordJson[][]} sides
 * @param {Window} [window]
 */
function list(names, sides, window) {
  /** @param {RecordJson} record */
  const inWindow = ({ timestamp }) =>
    !window || (BigInt(timestamp) >= BigInt(window.since) && BigInt(timestamp) <= BigInt(window.until));
  const total = sides[0].length + sides[1].length;
  if (total === 0) return empty('No differences', 'Both sets hold the same records.');

  const shown = sides.map((records) => records.filter(inWindow));
  const rows = shown
    .flatMap((records, side) => records.map((record) => ({ ...record, side })))
    .sort((x, y) => Number(BigInt(x.timestamp) - BigInt(y.timestamp)));
  const counts = shown.map((records, side) => `${count(records.length, 'record')} only in ${names[side]}`).join(', ');
  return [
    h('p', {}, counts, rows.length < total ? `, and ${number(total - rows.length)} more outside this span.` : '.'),
    rows.length > 0 &&
      growingTable(rows, [
        { title: 'Only in', cell: ({ side }) => badge(names[side], side === 0 ? 'info' : 'plain') },
        ...recordColumns(rows),
      ]),
  ];
}

/**
 * Zooming cannot separate records that share a timestamp, so every row must be reachable without it.
 *
 * @template Row
 * @param {Row[]} rows
 * @param {import('../widgets.js').Column<Row>[]} columns
 */
function growingTable(rows, columns) {
  let most = 0;
  return loading(async (showMore) => {
    most += ROWS_AT_A_TIME;
    const more = h('button', { type: 'button', click: showMore }, 'Show more');
    return [table(rows.slice(0, most), columns), rows.length > most && h('div', { class: 'actions' }, more)];
  });
}
