// nostr-tools only finds the differences. Moving them is left to its subscribe and publish.
import { matchFilter, nip77 } from 'nostr-tools';
import { AbstractRelay } from 'nostr-tools/abstract-relay';
import { setNostrWasm, verifyEvent } from 'nostr-tools/wasm';
import { initNostrWasm } from 'nostr-wasm';
import WebSocket from 'ws';
import { describeSync } from '../support/sync-contract.js';

// The library takes 4.4 s without EOSE for the end of a download, and the default verifier can
// use that up on a busy machine.
setNostrWasm(await initNostrWasm());

describeSync('nostr-tools', async (url, events) => {
  const store = new Map(events.map((event) => [event.id, event]));
  const relay = await AbstractRelay.connect(url, { verifyEvent, websocketImplementation: WebSocket });

  return {
    async sync(filter) {
      const local = [...store.values()].filter((event) => matchFilter(filter, event));
      const { need, have } = await reconcile(relay, filter, local);
      if (need.length > 0) await download(relay, need, store);
      await Promise.all(have.map((id) => relay.publish(store.get(id))));
      return { need, have };
    },
    ids: () => [...store.keys()],
    close: () => relay.close(),
  };
});

function reconcile(relay, filter, events) {
  const storage = new nip77.NegentropyStorageVector();
  for (const event of events) storage.insert(event.created_at, event.id);
  storage.seal();

  return new Promise((resolve, reject) => {
    const need = [];
    const have = [];
    new nip77.NegentropySync(relay, storage, filter, {
      onneed: (id) => need.push(id),
      onhave: (id) => have.push(id),
      onclose: (error) => (error ? reject(new Error(error)) : resolve({ need, have })),
    })
      .start()
      .catch(reject);
  });
}

function download(relay, ids, store) {
  return new Promise((resolve, reject) => {
    const subscription = relay.subscribe([{ ids }], {
      onevent: (event) => store.set(event.id, event),
      onclose: (reason) => reject(new Error(reason)),
      oneose() {
        resolve();
        subscription.close();
      },
    });
  });
}
