// Addresses within the console. They live in the fragment, so each view can be linked to and reloaded.
import { queryString } from './api.js';

/**
 * What a view is given.
 * @typedef {{ api: import('./api.js').Api, query: Record<string, string | undefined> }} Visit
 */

/**
 * @param {string} view
 * @param {import('./api.js').Query} query
 */
export function link(view, query = {}) {
  return `#/${view}${queryString(query)}`;
}

export function currentRoute() {
  const [, view, query] = /^#?\/?([^?]*)(.*)$/s.exec(location.hash) ?? [];
  return { view: view || 'sets', query: Object.fromEntries(new URLSearchParams(query)) };
}

/**
 * Goes to an address, or renders it again if it is the current one.
 *
 * @param {string} address
 */
export function go(address = location.hash) {
  if (address === location.hash) dispatchEvent(new HashChangeEvent('hashchange'));
  else location.hash = address;
}
