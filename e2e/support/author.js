import { createHash } from 'node:crypto';
import { initNostrWasm } from 'nostr-wasm';

const SEED = process.env.E2E_SEED || 'negentropy';

// Signing in plain JavaScript would take most of the run.
const secp256k1 = await initNostrWasm();

/** An author whose key and event ids depend only on `name` and the run's seed. */
export function author(name) {
  const secretKey = createHash('sha256').update(`${SEED}/${name}`).digest();
  return {
    pubkey: Buffer.from(secp256k1.getPublicKey(secretKey)).toString('hex'),
    sign(fields) {
      const event = { tags: [], ...fields };
      secp256k1.finalizeEvent(event, secretKey);
      return event;
    },
  };
}
