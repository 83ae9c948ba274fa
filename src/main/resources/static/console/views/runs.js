// The history of one peer's runs.
import { path } from '../api.js';
import { h } from '../dom.js';
import { instant, number, size } from '../format.js';
import { actionButton } from '../forms.js';
import { badge, empty, note, table } from '../widgets.js';

/** @typedef {Record<keyof typeof TRANSFERS | 'rounds' | 'bytesIn' | 'bytesOut', number>} Counts */
/** @typedef {Counts & { type: keyof typeof OUTCOME_TONES, incomplete?: boolean, reason?: string }} Outcome */
/**
 * @typedef {{ type: 'pending' }
 *   | { type: 'running', counts: Counts }
 *   | { type: 'settled', outcome: Outcome, result: Outcome }} RunState
 */
/** @typedef {{ id: string, peer: string, trigger: string, createdAt: string, state: RunState }} Run */

const OUTCOME_TONES = /** @type {const} */ ({ succeeded: 'good', failed: 'bad', aborted: 'warn' });

/** Each count, and whether it means that something did not arrive. */
const TRANSFERS = { accepted: false, sent: false, deleted: false, duplicate: false, rejected: true, missing: true };

/**
 * @param {import('../api.js').Api} api
 * @param {Run[]} runs
 * @param {() => Promise<void>} refresh
 */
export function runTable(api, runs, refresh) {
  if (runs.length === 0) return empty('No runs yet');
  /** @param {Run} run */
  const abortButton = ({ id, peer, state }) =>
    state.type !== 'settled' &&
    actionButton({ text: 'Abort', label: `Abort run ${id}` }, () =>
      api.post(path('admin', 'peers', peer, 'runs', id, 'abort')).then(refresh),
    );
  return table(runs, [
    { title: 'Created', cell: (run) => instant(run.createdAt) },
    { title: 'Trigger', cell: (run) => run.trigger },
    { title: 'State', cell: (run) => stateOf(run.state), kind: 'text' },
    { title: 'Records', cell: fromCounts(transfersOf), kind: 'text' },
    { title: 'Rounds', cell: fromCounts((counts) => number(counts.rounds)), kind: 'number' },
    { title: 'Traffic', cell: fromCounts((counts) => size(counts.bytesIn + counts.bytesOut)), kind: 'number' },
    { title: 'Actions', cell: abortButton, kind: 'actions' },
  ]);
}

/** @param {RunState} state */
function stateOf(state) {
  if (state.type !== 'settled') return badge(state.type, 'info');
  const { outcome, result } = state;
  return [
    result.type === 'succeeded' && result.incomplete
      ? badge('incomplete', 'bad')
      : badge(result.type, OUTCOME_TONES[result.type]),
    outcome.type !== result.type && note(`The work had already ${outcome.type}.`),
    outcome.reason && note(outcome.reason),
  ];
}

/** @param {(counts: Counts) => import('../dom.js').Child} show */
function fromCounts(show) {
  return (/** @type {Run} */ { state }) =>
    state.type !== 'pending' && show(state.type === 'running' ? state.counts : state.outcome);
}

/** @param {Record<string, number>} counts */
function transfersOf(counts) {
  const parts = Object.entries(TRANSFERS)
    .filter(([name]) => counts[name] > 0)
    .map(([name, isLoss]) => h('span', { class: isLoss && 'bad' }, `${number(counts[name])} ${name}`));
  if (parts.length === 0) return h('span', { class: 'muted' }, 'None moved');
  return parts.map((part, index) => [index > 0 && ', ', part]);
}
