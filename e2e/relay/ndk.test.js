// NDK's sync downloads by itself, but only reports what the relay lacks: its publish uploads that.
import NDK, { NDKEvent } from '@nostr-dev-kit/ndk';
import { NDKSync } from '@nostr-dev-kit/sync';
import { matchFilters } from 'nostr-tools';
import WebSocket from 'ws';
import { describeSync } from '../support/sync-contract.js';

globalThis.WebSocket = WebSocket;

describeSync('NDK', async (url, events) => {
  const store = new Map(events.map((event) => [event.id, event]));
  const ndk = new NDK({
    explicitRelayUrls: [url],
    cacheAdapter: cacheOver(store),
    // Left on, these two dial public relays.
    enableOutboxModel: false,
    autoConnectUserRelays: false,
  });
  const [relay] = ndk.pool.relays.values();
  const ready = new Promise((resolve) => relay.once('ready', resolve));
  await ndk.connect();
  await ready;

  return {
    async sync(filter) {
      // NDK swallows a failed sync, and its empty result would pass for "no differences".
      let failure;
      let negotiated = false;
      const { need, have } = await NDKSync.sync(ndk, filter, {
        onRelayError: (_, error) => (failure = error),
        onNegotiationProgress: () => (negotiated = true),
      });
      if (failure) throw failure;
      if (!negotiated) throw new Error('NDK fell back to a plain REQ: it found no 77 in NIP-11');

      await Promise.all([...have].map((id) => relay.publish(new NDKEvent(ndk, store.get(id)))));
      return { need, have };
    },
    ids: () => [...store.keys()],
    close: () => relay.disconnect(),
  };
});

/** NDK syncs whatever its cache holds, and ships without one. */
function cacheOver(store) {
  return {
    locking: true,
    query: ({ ndk, filters }) =>
      [...store.values()].filter((event) => matchFilters(filters, event)).map((event) => new NDKEvent(ndk, event)),
    async setEvent(event) {
      store.set(event.id, event.rawEvent());
    },
  };
}
