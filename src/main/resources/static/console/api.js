// Calls the service on behalf of one view.
import { NegentropyError, RemoteSet } from '../client/negentropy.js';

/**
 * @typedef {{
 *   name: string, size: number, bytes: number, fingerprint: string, quotaBytes?: number, filling?: boolean,
 *   patternedIds?: string, keyed?: boolean,
 * }} SetSummary
 */
/**
 * @typedef {{
 *   timestamp: string, id: string, payload?: string, payloadBase64?: string, key?: string, deleted?: boolean,
 * }} RecordJson
 */
/** @typedef {{ since: string, until: string, count: number, fingerprint: string }} Bucket */
/** @typedef {Record<string, string | number | null | undefined>} Query */

/** Relative, so that the console works behind a proxy that adds a prefix. */
const BASE = new URL('../v1/', import.meta.url);

/**
 * Joins segments into a path, so that a name in one cannot reach another route.
 *
 * @param {string[]} segments
 */
export function path(...segments) {
  if (segments.some((segment) => /^\.{0,2}$/.test(segment))) throw new Error('That is not a valid name.');
  return segments.map(encodeURIComponent).join('/');
}

/** @param {Query} query */
export function queryString(query) {
  const given = Object.entries(query).filter(([, value]) => (value ?? '') !== '');
  return given.length === 0 ? '' : `?${new URLSearchParams(given.map(([name, value]) => [name, `${value}`]))}`;
}

export class Api {
  #token;
  #onRejectedToken;

  /**
   * @param {string} token
   * @param {AbortSignal} signal ends every call when the view is left
   * @param {() => void} [onRejectedToken]
   */
  constructor(token, signal, onRejectedToken) {
    this.#token = token;
    this.signal = signal;
    this.#onRejectedToken = onRejectedToken;
  }

  /**
   * @param {string} route
   * @param {Query} query
   */
  async get(route, query = {}) {
    return (await this.send('GET', route + queryString(query))).json();
  }

  /**
   * @param {string} route
   * @param {object} [body]
   */
  async post(route, body) {
    return (await this.send('POST', route, body)).json();
  }

  /**
   * Reads every page of a list.
   *
   * @param {string} route
   * @param {string} field
   * @param {Query} query
   * @returns {Promise<any[]>}
   */
  async all(route, field, query = {}) {
    const pages = [];
    let after;
    do {
      const page = await this.get(route, { ...query, after });
      pages.push(page[field]);
      after = page.next;
    } while (after);
    return pages.flat();
  }

  /**
   * @param {string} method
   * @param {string} route
   * @param {object} [body]
   */
  async send(method, route, body) {
    const response = await fetch(new URL(route, BASE), {
      method,
      headers: { Authorization: `Bearer ${this.#token}`, ...(body && { 'Content-Type': 'application/json' }) },
      body: JSON.stringify(body),
      cache: 'no-store',
      signal: this.signal,
    }).catch((cause) => {
      this.signal.throwIfAborted();
      throw new NegentropyError('connection_failed', 'The service cannot be reached.', { cause });
    });
    if (response.ok) return response;
    if (response.status === 401) this.#onRejectedToken?.();
    const problem = await response.json().catch(() => null);
    throw new NegentropyError(
      problem?.code ?? 'connection_failed',
      problem?.detail ?? `The service answered with HTTP ${response.status}.`,
    );
  }

  /** @param {string} name */
  remoteSet(name) {
    return new RemoteSet(setUrl(name), { token: this.#token });
  }
}

/** @param {string} name */
export function setUrl(name) {
  return new URL(path('sets', name), BASE);
}
