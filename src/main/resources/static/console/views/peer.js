import { path } from '../api.js';
import { h } from '../dom.js';
import { count, instant } from '../format.js';
import { actionButton } from '../forms.js';
import { polling } from '../loading.js';
import { card, facts, heading } from '../widgets.js';
import { healthOf, lastSuccessOf, syncButton } from './peers.js';
import { runTable } from './runs.js';

/** @typedef {import('./peers.js').Peer} Peer */

/** @param {import('../routes.js').Visit} visit */
export function peerView({ api, query: { id = '' } }) {
  const read = async () =>
    Promise.all([api.get(path('admin', 'peers', id)), api.get(path('admin', 'peers', id, 'runs'))]);
  return [
    heading(`Peer ${id}`, null),
    polling(api.signal, read, ([peer, { runs }], refresh) => [
      card(
        'Status',
        statusOf(peer),
        h('div', { class: 'actions' }, switchButton(api, peer, refresh), syncButton(api, peer, refresh)),
      ),
      card('Runs', runTable(api, runs, refresh)),
    ]),
  ];
}

/** @param {Peer} peer */
function statusOf({ url, sets, filters, direction, maxDelete, interval, live, status }) {
  return facts({
    Health: [healthOf(status), status.reason && ` ${status.reason}`],
    Address: url,
    Sets: sets?.join(', '),
    Filters: filters?.map((filter) => h('code', { class: 'payload' }, JSON.stringify(filter))),
    Direction: direction,
    'Deletes at most': maxDelete,
    Interval: interval,
    'Live link': live && `${status.following ? 'Open' : 'Closed'}, lost ${count(status.reconnects, 'time')}`,
    'Last success': lastSuccessOf(status),
    'Last error': status.lastErrorAt && `${instant(status.lastErrorAt)}: ${status.lastError}`,
  });
}

/**
 * @param {import('../api.js').Api} api
 * @param {Peer} peer
 * @param {() => Promise<void>} refresh
 */
function switchButton(api, { id, enabled }, refresh) {
  const confirm = 'Its schedule and live link stop until you start it again, and a run under way is aborted.';
  const words = enabled ? { text: 'Stop', label: `Stop ${id}`, confirm } : { text: 'Start', label: `Start ${id}` };
  return actionButton(words, () => api.post(path('admin', 'peers', id, enabled ? 'stop' : 'start')).then(refresh));
}
