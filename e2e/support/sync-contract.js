import assert from 'node:assert/strict';
import { after, before, describe, it } from 'node:test';
import { publishAll, storedIds } from './plain-client.js';
import { relayUrl } from './relay-url.js';
import { scenario, SHAPES } from './scenario.js';

/**
 * Declares what must hold when a client library syncs with the relay.
 *
 * @param name names the suite and seeds its authors
 * @param connect takes the relay's URL and the events to start with, and resolves to a client:
 *   - `sync(filter)` syncs both ways and resolves to `{ need, have }`, the ids that the library
 *     found only on the relay and only on the client
 *   - `ids()` gives the ids of all that the client holds
 *   - `close()` disconnects
 */
export function describeSync(name, connect) {
  for (const [title, shape] of Object.entries(SHAPES)) describeShape(`${name}, ${title}`, shape, connect);
}

function describeShape(name, shape, connect) {
  describe(name, () => {
    const url = relayUrl();
    const { filter, authors, shared, relayOnly, clientOnly, relayOutside, clientOutside } = scenario(name, shape);
    const union = [...shared, ...relayOnly, ...clientOnly];
    let client, first, second;

    async function syncAndLook() {
      const { need, have } = await client.sync(filter);
      return { need, have, onClient: await client.ids(), onRelay: await storedIds(url, { authors }) };
    }

    before(async () => {
      await publishAll(url, [...shared, ...relayOnly, ...relayOutside]);
      // A copy, because libraries mark and change the events that they are given.
      client = await connect(url, structuredClone([...shared, ...clientOnly, ...clientOutside]));
      first = await syncAndLook();
      second = await syncAndLook();
    });

    after(() => client?.close());

    it('finds exactly the events that each side lacks', () => {
      assertIds(first.need, relayOnly);
      assertIds(first.have, clientOnly);
    });

    it('leaves the client with its own events and all that match on the relay', () => {
      assertIds(first.onClient, [...union, ...clientOutside]);
    });

    it('leaves the relay with its own events and all that match on the client', () => {
      assertIds(first.onRelay, [...union, ...relayOutside]);
    });

    it('moves no event outside the filter', () => {
      assert.deepEqual(relayOutside.filter(({ id }) => first.onClient.includes(id)), []);
      assert.deepEqual(clientOutside.filter(({ id }) => first.onRelay.includes(id)), []);
    });

    it('finds and moves nothing in a second sync', () => {
      assertIds(second.need, []);
      assertIds(second.have, []);
      assertIds(second.onClient, [...union, ...clientOutside]);
      assertIds(second.onRelay, [...union, ...relayOutside]);
    });
  });
}

// Reports a summary, as a diff of thousands of hashes tells a reader nothing.
function assertIds(ids, events) {
  const actual = new Set(ids);
  const expected = new Set(events.map((event) => event.id));
  const missing = events.filter((event) => !actual.has(event.id)).map((event) => event.content);
  const extra = [...actual].filter((id) => !expected.has(id));
  const summary = (list) => `${list.length} ${JSON.stringify(list.slice(0, 3))}`;
  assert.ok(missing.length + extra.length === 0, `missing ${summary(missing)}, unexpected ${summary(extra)}`);
}
