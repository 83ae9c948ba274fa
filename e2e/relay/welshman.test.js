// welshman has one call for each direction, pull and push, and each reconciles afresh.
import { setMaxListeners } from 'node:events';
import { matchFilter } from '@welshman/util';
import { describeSync } from '../support/sync-contract.js';

// Its negentropy code finds its crypto on `window`.
globalThis.window = globalThis;
const { Pool, SocketEvent, pull, push } = await import('@welshman/net');

describeSync('welshman', (url, events) => {
  const store = new Map(events.map((event) => [event.id, event]));
  const pool = new Pool();
  const socket = pool.get(url);

  // push returns nothing, so the socket has to tell us what it found.
  const uploaded = [];
  socket.on(SocketEvent.Send, ([type, event]) => {
    if (type === 'EVENT') uploaded.push(event.id);
  });

  // The library listens for NEG-ERROR, so it would sit out a NEG-ERR and report no differences.
  const refused = new Promise((_, reject) => {
    socket.on(SocketEvent.Receiving, ([type, , reason]) => {
      if (type === 'NEG-ERR') reject(new Error(reason));
    });
  });

  // Given no signal, pull takes 30 s without EOSE for success, which would hide a stall.
  // One cause of a stall is an AUTH challenge: until it is answered, the library drops every EOSE.
  const { signal } = new AbortController();
  setMaxListeners(Infinity, signal);

  const options = (filter) => ({
    relays: [url],
    filters: [filter],
    events: [...store.values()].filter((event) => matchFilter(filter, event)),
    context: { pool },
    signal,
  });

  return {
    async sync(filter) {
      // Both start from the same events, so that each meets differences in both directions.
      const before = options(filter);
      const downloaded = await Promise.race([pull(before), refused]);
      await Promise.race([push(before), refused]);
      for (const event of downloaded) store.set(event.id, event);
      return { need: downloaded.map((event) => event.id), have: uploaded.splice(0) };
    },
    ids: () => [...store.keys()],
    close: () => pool.clear(),
  };
});
