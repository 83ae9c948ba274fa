// The real store in Node, with the two parts of a browser that Node 20 lacks.
import 'fake-indexeddb/auto';
import NodeWebSocket from 'ws';

globalThis.WebSocket = class extends NodeWebSocket {
  constructor(url) {
    super(url);
    // A browser does not throw for an error that has no listener. The close event follows it.
    this.on('error', () => {});
    this.setMaxListeners(0);
  }
};

export { Store } from '../../src/main/resources/static/client/store.js';

const interceptors = new Map();
const realFetch = globalThis.fetch;
globalThis.fetch = (url, init) => {
  const send = () => realFetch(url, init);
  return interceptors.get(new URL(url).origin)?.(send, { url: `${url}`, method: 'GET', ...init }) ?? send();
};

/** Has `intercept(send, request)` answer the requests to one origin. With none, they are sent as usual again. */
export function interceptRequests(origin, intercept) {
  interceptors.set(origin, intercept);
}

/** Lets the service handle a request, and then fails as a broken connection does. */
export async function loseReply(send) {
  await (await send()).body?.cancel();
  throw new TypeError('The reply was lost');
}

export async function contentsOf(store) {
  return Object.fromEntries((await store.list()).map(({ key, value }) => [key, value]));
}
