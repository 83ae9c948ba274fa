import { path } from '../api.js';
import { h } from '../dom.js';
import { instant } from '../format.js';
import { actionButton } from '../forms.js';
import { polling } from '../loading.js';
import { go, link } from '../routes.js';
import { badge, empty, heading, note, table } from '../widgets.js';

/** @typedef {import('../api.js').Api} Api */
/**
 * @typedef {{
 *   health: keyof typeof HEALTH_TONES, reason?: string, running: boolean, following: boolean,
 *   lastSuccess?: string, lastErrorAt?: string, lastError?: string, reconnects: number,
 * }} PeerStatus
 */
/**
 * @typedef {{
 *   id: string, url: string, sets?: string[], filters?: object[], direction: string, interval: string,
 *   maxDelete?: string,
 *   live: boolean, enabled: boolean, status: PeerStatus,
 * }} Peer
 */

const HEALTH_TONES = /** @type {const} */ ({ ok: 'good', failing: 'bad', stopped: 'plain', unknown: 'plain' });

/** @param {import('../routes.js').Visit} visit */
export function peersView({ api }) {
  return [
    heading('Peers', 'Relays and other instances that this service syncs with. The list keeps itself current.'),
    polling(
      api.signal,
      () => api.get('admin/peers'),
      ({ peers }) => h('div', { class: 'card' }, peerTable(api, peers)),
    ),
  ];
}

/** @param {PeerStatus} status */
export function healthOf({ health, running, following }) {
  return [
    badge(health, HEALTH_TONES[health]),
    running && [' ', badge('syncing', 'info')],
    following && [' ', badge('live', 'info')],
  ];
}

/** @param {PeerStatus} status */
export function lastSuccessOf({ lastSuccess }) {
  return lastSuccess ? instant(lastSuccess) : 'Never';
}

/**
 * @param {Api} api
 * @param {Peer} peer
 * @param {() => unknown} showRun
 */
export function syncButton(api, { id }, showRun) {
  return actionButton({ text: 'Sync now', label: `Sync now with ${id}` }, () =>
    api.post(path('admin', 'peers', id, 'runs')).then(showRun),
  );
}

/**
 * @param {Api} api
 * @param {Peer[]} peers
 */
function peerTable(api, peers) {
  if (peers.length === 0) {
    const [setting, route] = ['negentropy.peers', 'PUT /v1/admin/peers/{id}'].map((text) => h('code', {}, text));
    return empty('No peers yet', 'Define one under ', setting, ', or with ', route, '.');
  }
  return table(peers, [
    { title: 'Peer', cell: ({ id, url }) => [h('a', { href: link('peer', { id }) }, id), note(url)], kind: 'text' },
    { title: 'Health', cell: ({ status }) => [healthOf(status), status.reason && note(status.reason)], kind: 'text' },
    { title: 'Direction', cell: (peer) => peer.direction },
    { title: 'Last success', cell: (peer) => lastSuccessOf(peer.status) },
    {
      title: 'Actions',
      cell: (peer) => syncButton(api, peer, () => go(link('peer', { id: peer.id }))),
      kind: 'actions',
    },
  ]);
}
