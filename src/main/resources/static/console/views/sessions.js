import { h } from '../dom.js';
import { count, instant, number, size } from '../format.js';
import { polling } from '../loading.js';
import { empty, heading, note, table } from '../widgets.js';

/**
 * @typedef {{
 *   subject: string, owner: string, transport: string, size: number,
 *   rounds: number, bytesIn: number, bytesOut: number, expiresAt: string,
 * }} Session
 */

/** @param {import('../routes.js').Visit} visit */
export function sessionsView({ api }) {
  return [
    heading('Sessions', 'Reconciliations that are open on this replica, busiest first. The list keeps itself current.'),
    polling(
      api.signal,
      () => api.get('admin/sessions'),
      (list) => h('div', { class: 'card' }, sessionList(list)),
    ),
  ];
}

/** @param {{ total: number, sessions: Session[] }} list */
function sessionList({ total, sessions }) {
  if (sessions.length === 0) return empty('No open sessions', 'Most last only a moment, so this is usual.');
  return [
    table(sessions, [
      { title: 'Reconciles', cell: (session) => session.subject, kind: 'text' },
      { title: 'Client', cell: (session) => session.owner, kind: 'text' },
      { title: 'Over', cell: (session) => session.transport },
      { title: 'Records', cell: (session) => number(session.size), kind: 'number' },
      { title: 'Rounds', cell: (session) => number(session.rounds), kind: 'number' },
      { title: 'In', cell: (session) => size(session.bytesIn), kind: 'number' },
      { title: 'Out', cell: (session) => size(session.bytesOut), kind: 'number' },
      { title: 'Expires', cell: (session) => instant(session.expiresAt) },
    ]),
    total > sessions.length && note(`These are the busiest ${sessions.length} of ${count(total, 'session')}.`),
  ];
}
