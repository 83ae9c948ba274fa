// One side lacks rows 500 and 503 and the other 501 and 502, so the sums of ids that are not hashes agree.
import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { Negentropy } from '../../src/main/resources/static/client/negentropy.js';
import { findDifferences, INITIATORS } from '../support/initiators.js';
import { ADMIN_TOKEN, newSet, SERVICE_URL } from '../support/rest.js';
import { sha256 } from '../support/vectors.js';

const SHAPES = {
  'row numbers': (n) => n.toString(16).padStart(64, '0'),
  'keys padded with spaces': (n) => Buffer.from(`customer/${n}`.padEnd(32)).toString('hex'),
  'a time and a node': (n) => (1_766_188_800_000_000 + n).toString(16).padStart(16, '0') + sha256('node').slice(16),
};

/** Runs nostr-tools' own initiator, which believes every fingerprint. */
async function stockClientFinds(items, respond) {
  const found = await findDifferences(INITIATORS['nostr-tools'](items, 60_000), respond);
  return { have: [...new Set(found.have)].sort(), need: [...new Set(found.need)].sort() };
}

for (const [shape, idOf] of Object.entries(SHAPES)) {
  describe(`ids that are ${shape}`, () => {
    const rowsWithout = (...lacking) =>
      [...Array(1000).keys()].filter((n) => !lacking.includes(n)).map((n) => ({ timestamp: 0n, id: idOf(n) }));
    const ours = rowsWithout(501, 502);
    const theirs = rowsWithout(500, 503);
    const expected = { have: [500, 503].map(idOf), need: [501, 502].map(idOf) };

    it('are reconciled exactly by a stock client with the service', async () => {
      const url = `${SERVICE_URL}/v1/sets/${await newSet(theirs)}/reconcile?frameSizeLimit=4096`;
      const headers = { Authorization: `Bearer ${ADMIN_TOKEN}`, 'Content-Type': 'text/plain' };
      const respond = async (body) => (await fetch(url, { method: 'POST', headers, body })).text();

      assert.deepEqual(await stockClientFinds(ours, respond), expected);
    });

    it('are reconciled exactly by a stock client with the module', async () => {
      const responder = new Negentropy(theirs, { frameSizeLimit: 4096, planned: true });
      const respond = (hex) => Buffer.from(responder.respond(Buffer.from(hex, 'hex'))).toString('hex');

      assert.deepEqual(await stockClientFinds(ours, respond), expected);
    });

    it('are listed by the module as an initiator, within its frame', () => {
      const initiator = new Negentropy(ours, { frameSizeLimit: 4096 });
      const responder = new Negentropy(theirs);
      const found = { have: [], need: [] };
      for (let message = initiator.initiate(); message; ) {
        assert.ok(message.length <= 4096);
        const { have, need, next } = initiator.reconcile(responder.respond(message));
        found.have.push(...have);
        found.need.push(...need);
        message = next;
      }

      assert.deepEqual(found, expected);
    });
  });
}
