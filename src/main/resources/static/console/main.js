// Shows the view that the address names.
import { Api } from './api.js';
import { fill } from './dom.js';
import { currentRoute, go } from './routes.js';
import { token } from './token.js';
import { accessView } from './views/access.js';
import { compareView } from './views/compare.js';
import { peerView } from './views/peer.js';
import { peersView } from './views/peers.js';
import { reconcileView } from './views/reconcile.js';
import { sessionsView } from './views/sessions.js';
import { setView } from './views/set.js';
import { setsView } from './views/sets.js';
import { signInView } from './views/sign-in.js';
import { heading } from './widgets.js';

/** Each view, with the entry of the menu that it belongs under. */
const VIEWS = new Map([
  ['sets', { render: setsView, menu: 'sets' }],
  ['set', { render: setView, menu: 'sets' }],
  ['compare', { render: compareView, menu: 'compare' }],
  ['reconcile', { render: reconcileView, menu: 'reconcile' }],
  ['sessions', { render: sessionsView, menu: 'sessions' }],
  ['peers', { render: peersView, menu: 'peers' }],
  ['peer', { render: peerView, menu: 'peers' }],
  ['access', { render: accessView, menu: 'access' }],
]);

const [main, nav, signOutButton] = ['main', 'nav', '#sign-out'].map(
  (selector) => /** @type {HTMLElement} */ (document.querySelector(selector)),
);
let visit = new AbortController();

/** @param {string} [notice] why the user has to sign in again */
function show(notice) {
  visit.abort();
  visit = new AbortController();
  const secret = token.get();
  const { view: name, query } = currentRoute();
  const view = VIEWS.get(name);

  nav.hidden = signOutButton.hidden = !secret;
  for (const entry of nav.querySelectorAll('a')) {
    entry.setAttribute('aria-current', entry.hash === `#/${view?.menu}` ? 'page' : 'false');
  }
  if (!secret) {
    fill(main, signInView(visit.signal, notice));
  } else if (!view) {
    fill(main, heading('No such page', 'Pick a view from the menu.'));
  } else {
    const api = new Api(secret, visit.signal, () => signOut('The service no longer accepts that token.'));
    fill(main, view.render({ api, query }));
  }
  document.title = `${main.querySelector('h1')?.textContent} · Negentropy`;
  // The focused element was removed, and tabbing would otherwise restart from the menu.
  (secret ? main : main.querySelector('input'))?.focus();
  scrollTo(0, 0);
}

/** @param {string} [notice] */
function signOut(notice) {
  token.clear();
  show(notice);
}

signOutButton.addEventListener('click', () => signOut());
nav.addEventListener('click', ({ target }) => {
  if (target instanceof HTMLAnchorElement && target.hash === location.hash) go();
});
addEventListener('hashchange', () => show());
show();
