// The protocol code of each client library that exposes it, behind one interface.
import { Negentropy as NdkParty, NegentropyStorage as NdkStorage } from '@nostr-dev-kit/sync';
import { nip77 } from 'nostr-tools';

// welshman's negentropy code finds its crypto on `window`.
globalThis.window = globalThis;
const welshman = await import('@welshman/net');
// The package exports only a wrapper that needs a relay.
const applesauce = await import(new URL('lib/negentropy.js', import.meta.resolve('applesauce-relay')).href);

const toHex = (bytes) => Buffer.from(bytes).toString('hex');

function sealed(storage, items) {
  for (const { timestamp, id } of items) storage.insert(Number(timestamp), id);
  storage.seal();
  return storage;
}

function likeTheReference({ Negentropy, NegentropyStorageVector }) {
  return (items, frameSizeLimit) => {
    const party = new Negentropy(sealed(new NegentropyStorageVector(), items), frameSizeLimit);
    return {
      initiate: () => party.initiate(),
      async reconcile(reply) {
        const [next, have, need] = await party.reconcile(reply);
        return { next, have, need };
      },
    };
  };
}

/** Each takes items and a frame size limit, and gives `initiate()` and `reconcile(reply)`. Messages and ids are hex. */
export const INITIATORS = {
  'nostr-tools'(items, frameSizeLimit) {
    // It takes no limit of 0.
    const party = new nip77.Negentropy(sealed(new nip77.NegentropyStorageVector(), items), frameSizeLimit || 2 ** 30);
    return {
      initiate: () => party.initiate(),
      reconcile(reply) {
        const [have, need] = [[], []];
        const next = party.reconcile(
          reply,
          (id) => have.push(id),
          (id) => need.push(id),
        );
        return { next, have, need };
      },
    };
  },
  NDK(items, frameSizeLimit) {
    const party = new NdkParty(sealed(new NdkStorage(), items), frameSizeLimit);
    return {
      initiate: async () => toHex(await party.initiate()),
      async reconcile(reply) {
        const { nextMessage, have, need } = await party.reconcile(Uint8Array.from(Buffer.from(reply, 'hex')));
        return { next: nextMessage && toHex(nextMessage), have: have.map(toHex), need: need.map(toHex) };
      },
    };
  },
  welshman: likeTheReference(welshman),
  applesauce: likeTheReference(applesauce),
};

/** Runs a whole exchange, and returns the ids that the initiator reported. */
export async function findDifferences(initiator, respond) {
  const found = { have: [], need: [] };
  for (let message = await initiator.initiate(); message; ) {
    const { next, have, need } = await initiator.reconcile(await respond(message));
    found.have.push(...have);
    found.need.push(...need);
    message = next;
  }
  return found;
}
