// applesauce sends no NEG-MSG, so it finishes only a sync that takes one round: one in which it starts with few events.
import assert from 'node:assert/strict';
import { after, describe, it } from 'node:test';
import { Relay, SyncDirection } from 'applesauce-relay';
import WebSocket from 'ws';
import { publishAll, storedIds } from '../support/plain-client.js';
import { relayUrl } from '../support/relay-url.js';
import { scenario } from '../support/scenario.js';

const ids = (events) => events.map((event) => event.id).sort();

/** Resolves to all that an observable emits. */
function collect(observable) {
  return new Promise((resolve, reject) => {
    const values = [];
    observable.subscribe({ next: (value) => values.push(value), error: reject, complete: () => resolve(values) });
  });
}

describe('applesauce', () => {
  const url = relayUrl();
  const relay = new Relay(url, { WebSocket });
  after(() => relay.close());

  it('publishes, queries and counts', async () => {
    const { filter, clientOnly } = scenario('applesauce/plain');
    const events = clientOnly.slice(0, 20);

    for (const event of events) assert.equal((await relay.publish(event)).ok, true);

    assert.deepEqual(ids(await collect(relay.request(filter))), ids(events));
    assert.deepEqual(await collect(relay.count(filter)), [{ count: events.length }]);
  });

  it('syncs a small store in both directions', async () => {
    const { filter, shared, relayOnly, clientOnly, relayOutside } = scenario('applesauce/sync');
    const [both, ours] = [shared.slice(0, 10), clientOnly.slice(0, 10)];
    await publishAll(url, [...both, ...relayOnly, ...relayOutside]);

    const received = await collect(relay.sync([...both, ...ours], filter, SyncDirection.BOTH));

    assert.deepEqual(ids(received), ids(relayOnly));
    assert.deepEqual((await storedIds(url, filter)).sort(), ids([...both, ...relayOnly, ...ours]));
  });
});
