import { fill, h } from '../dom.js';
import { count, number, size, timestamp } from '../format.js';
import { field, form, input, select, setSuggestions } from '../forms.js';
import { downloadCopy, drift } from '../page-copy.js';
import { drawRound } from '../rounds.js';
import { axis, legend } from '../timeline.js';
import { card, empty, figures, heading, note, table } from '../widgets.js';

/** @typedef {import('../../client/negentropy.js').Item} Item */

const ID_BYTES = 32;
const MOST_ROUNDS_DRAWN = 50;
const MOST_IDS_LISTED = 50;

/** @param {import('../routes.js').Visit} visit */
export function reconcileView({ api, query }) {
  const amount = { type: 'number', min: 0, max: 100_000, required: true };
  const fields = [
    field('Set', input({ name: 'set', value: query.set, list: 'sets', required: true })),
    field('Copy from', input({ name: 'source', list: 'sets', placeholder: 'The same set' })),
    field('Lose', input({ name: 'lose', value: 3, ...amount })),
    field('Invent', input({ name: 'invent', value: 2, ...amount })),
    field(
      'Frame limit',
      select('frame', [
        ['500000', '500,000 B'],
        ['60000', '60,000 B'],
        ['4096', '4,096 B'],
      ]),
    ),
    setSuggestions(api),
  ];
  const advice = 'The page copies a set, loses some records and invents others. Then the protocol finds which.';
  const output = h('div', { class: 'stack' }, h('div', { class: 'card' }, empty('Name a set', advice)));
  return [
    heading('Reconcile', 'Run the protocol between this page and a set, and watch it narrow down. Nothing is written.'),
    form(fields, 'Run', async (values) => {
      fill(output, h('p', { class: 'loading', role: 'status' }, 'Copying the set into the page…'));
      try {
        const copy = await downloadCopy(api, values.source || values.set);
        await run(api, values, drift(copy, Number(values.lose), Number(values.invent)), output);
      } catch (error) {
        // The rounds of a failed reconciliation would look like a complete result.
        fill(output);
        throw error;
      }
    }),
    output,
  ];
}

/**
 * @param {import('../api.js').Api} api
 * @param {Record<string, string>} values
 * @param {Item[]} items
 * @param {HTMLElement} output
 */
async function run(api, { set, frame }, items, output) {
  const summary = h('div', { role: 'status' }, h('p', { class: 'loading' }, 'Reconciling…'));
  const rounds = h('ol', { class: 'rounds' });
  const ends = [items[0], items.at(-1)].map((item) => (item ? timestamp(`${item.timestamp}`) : ''));
  const drawing = card(
    'Rounds',
    legend({ fingerprint: 'Fingerprint of a range', ids: 'List of ids', skip: 'Settled' }),
    rounds,
    h('div', { class: 'message' }, axis(ends[0], ends[1])),
  );
  fill(output, summary, drawing);

  const result = await api.remoteSet(set).reconcile(items, {
    frameSizeLimit: Number(frame),
    signal: api.signal,
    onRound(round) {
      const drawn = rounds.children.length;
      if (drawn < MOST_ROUNDS_DRAWN) rounds.append(drawRound(drawn + 1, round, items));
    },
  });

  const { have, need } = result;
  fill(
    summary,
    figures({
      'Only in the page': number(have.length),
      'Only in the set': number(need.length),
      Rounds: number(result.rounds),
      Traffic: size(result.bytesSent + result.bytesReceived),
      'Sending every id': size(ID_BYTES * (items.length - have.length + need.length)),
    }),
  );
  if (result.rounds > MOST_ROUNDS_DRAWN) drawing.append(note(`The first ${MOST_ROUNDS_DRAWN} rounds are drawn.`));
  output.append(card('Ids found', idList(have, need)));
}

/**
 * @param {string[]} have
 * @param {string[]} need
 */
function idList(have, need) {
  const rows = [
    ...have.slice(0, MOST_IDS_LISTED).map((id) => ({ id, side: 'The page' })),
    ...need.slice(0, MOST_IDS_LISTED).map((id) => ({ id, side: 'The set' })),
  ];
  if (rows.length === 0) return empty('No differences', 'The page and the set hold the same ids.');
  const unlisted = have.length + need.length - rows.length;
  return [
    table(rows, [
      { title: 'Only in', cell: (row) => row.side },
      { title: 'Id', cell: (row) => h('code', {}, row.id), kind: 'text' },
    ]),
    unlisted > 0 && note(`And ${count(unlisted, 'other')}.`),
  ];
}
