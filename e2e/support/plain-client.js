// Fills and reads the relay over a bare WebSocket, so that no library vouches for its own sync.
import { on, once } from 'node:events';
import WebSocket from 'ws';

const BATCH = 100;
const PAGE = 500;

/** Publishes the events, and fails unless the relay accepts each one. */
export function publishAll(url, events) {
  return converse(url, async ({ send, receive }) => {
    for (let start = 0; start < events.length; start += BATCH) {
      const batch = events.slice(start, start + BATCH);
      for (const event of batch) send('EVENT', event);
      const pending = new Set(batch.map((event) => event.id));
      while (pending.size > 0) {
        const message = await receive();
        const [type, id, accepted] = message;
        if (type !== 'OK' || accepted !== true || !pending.delete(id)) throw unexpected(message);
      }
    }
  });
}

/** The ids of all stored events that match, read in pages so that a result cap hides none. */
export function storedIds(url, filter) {
  return converse(url, async (relay) => {
    const ids = new Set();
    for (let page = 0, until = filter.until; ; page++) {
      const events = await query(relay, `page-${page}`, { ...filter, until, limit: PAGE });
      const known = ids.size;
      for (const event of events) ids.add(event.id);
      if (ids.size === known) return [...ids];
      // A page can end in the middle of a second, so the next one starts with that second again.
      until = Math.min(...events.map((event) => event.created_at));
    }
  });
}

async function query({ send, receive }, subscription, filter) {
  send('REQ', subscription, filter);
  const events = [];
  for (;;) {
    const message = await receive();
    const [type, id, event] = message;
    if (id !== subscription || !['EVENT', 'EOSE'].includes(type)) throw unexpected(message);
    if (type === 'EOSE') break;
    events.push(event);
  }
  send('CLOSE', subscription);
  return events;
}

async function converse(url, conversation) {
  const socket = new WebSocket(url);
  const frames = on(socket, 'message', { close: ['close'] });
  const send = (...message) => socket.send(JSON.stringify(message));
  async function receive() {
    const { done, value } = await frames.next();
    if (done) throw new Error('The relay closed the connection');
    const message = JSON.parse(value[0]);
    // A relay may offer a challenge at any time, and public events need no answer to it.
    return message[0] === 'AUTH' ? receive() : message;
  }

  try {
    await once(socket, 'open');
    return await conversation({ send, receive });
  } finally {
    socket.close();
  }
}

function unexpected(message) {
  return new Error(`Unexpected message from the relay: ${JSON.stringify(message)}`);
}
