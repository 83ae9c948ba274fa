// rust-nostr's sync moves events both ways by itself, in and out of its own database.
import 'fake-indexeddb/auto';
import { randomUUID } from 'node:crypto';
import sdk from '@rust-nostr/nostr-sdk';
import WebSocket from 'ws';
import { describeSync } from '../support/sync-contract.js';

const { Client, Duration, Event, Filter, NostrDatabase, SyncDirection, SyncOptions } = sdk;

globalThis.WebSocket = WebSocket;
sdk.loadWasmSync();

describeSync('rust-nostr', async (url, events) => {
  const database = await NostrDatabase.indexeddb(randomUUID());
  for (const event of events) await database.save_event(Event.fromJson(JSON.stringify(event)));

  const client = Client.builder().database(database).build();
  await client.addRelay(url);
  throwIfFailed(await client.tryConnect(Duration.fromSecs(30)));

  return {
    async sync(filter) {
      const options = new SyncOptions().direction(SyncDirection.Both);
      const output = await client.sync(Filter.fromJson(JSON.stringify(filter)), options);
      throwIfFailed(output);
      const { remote, local } = output.report;
      return { need: remote.map((id) => id.toHex()), have: local.map((id) => id.toHex()) };
    },
    async ids() {
      const stored = await client.database.query(new Filter());
      return stored.toVec().map((event) => event.id.toHex());
    },
    close: () => client.shutdown(),
  };
});

function throwIfFailed({ failed }) {
  if (failed.length > 0) throw new Error(failed.map((relay) => relay.error).join('; '));
}
