// Planned messages with real peers: each client library against the service, and the module against both.
import assert from 'node:assert/strict';
import { before, describe, it } from 'node:test';
import { Negentropy } from '../../src/main/resources/static/client/negentropy.js';
import { findDifferences, INITIATORS } from '../support/initiators.js';
import { ADMIN_TOKEN, newSet, SERVICE_URL } from '../support/rest.js';
import { allSides, assertExact } from '../support/sides.js';
import { idsOnlyIn, numbered } from '../support/vectors.js';

/** The client's limit and the server's. */
const FRAME_LIMITS = [
  [0, 0],
  [4096, 4096],
  [4096, 60_000],
  [60_000, 4200],
];

const toHex = (bytes) => Buffer.from(bytes).toString('hex');

function moduleInitiator(items, frameSizeLimit) {
  const party = new Negentropy(items, { frameSizeLimit, planned: true });
  return {
    initiate: () => toHex(party.initiate()),
    reconcile(reply) {
      const { next, have, need } = party.reconcile(Buffer.from(reply, 'hex'));
      assert.ok(!next || next.length <= (frameSizeLimit || Infinity));
      return { next: next && toHex(next), have, need };
    },
  };
}

function moduleResponder(items, options) {
  const party = new Negentropy(items, options);
  return (message) => toHex(party.respond(Buffer.from(message, 'hex')));
}

/** Answers with the service's reply, having checked that the module's is the same. */
function bothResponders(set, items, frameSizeLimit) {
  const url = `${SERVICE_URL}/v1/sets/${set}/reconcile?frameSizeLimit=${frameSizeLimit}`;
  const headers = { Authorization: `Bearer ${ADMIN_TOKEN}`, 'Content-Type': 'text/plain' };
  const respond = moduleResponder(items, { frameSizeLimit, planned: true });
  return async (body) => {
    const reply = await (await fetch(url, { method: 'POST', headers, body })).text();
    assert.equal(respond(body), reply);
    assert.ok(reply.length / 2 <= (frameSizeLimit || Infinity));
    return reply;
  };
}

// The larger size takes a round more. The libraries are too slow there for more than the first layout.
for (const sides of [...allSides(1500), allSides(9000)[0]]) {
  describe(sides.name, () => {
    let set;
    before(async () => (set = await newSet(sides.server)));

    for (const [name, initiator] of Object.entries({ ...INITIATORS, 'the module': moduleInitiator })) {
      it(`are found by ${name}, from planned replies`, async () => {
        for (const [ours, theirs] of FRAME_LIMITS) {
          const found = await findDifferences(initiator(sides.client, ours), bothResponders(set, sides.server, theirs));
          assertExact(found, sides, `limits ${ours} and ${theirs}`);
        }
      });
    }

    it("are found by the module from the reference's replies, with no id reported on the wrong side alone", async () => {
      for (const [ours, frameSizeLimit] of FRAME_LIMITS) {
        const respond = moduleResponder(sides.server, { frameSizeLimit });
        const { have, need } = await findDifferences(moduleInitiator(sides.client, ours), respond);
        const [had, needed] = [have, need].map((ids) => ids.map((id) => ({ id })));
        assert.deepEqual(idsOnlyIn(had, needed), idsOnlyIn(sides.client, sides.server));
        assert.deepEqual(idsOnlyIn(needed, had), idsOnlyIn(sides.server, sides.client));
      }
    });
  });
}

describe('a planning module', () => {
  /** Returns the rounds and bytes of an exchange in which one of the parties may plan. */
  function costOf(ours, theirs, planner) {
    const client = new Negentropy(ours, { planned: planner === 'initiator' });
    const server = new Negentropy(theirs, { planned: planner === 'responder' });
    const cost = { rounds: 0, bytes: 0 };
    for (let message = client.initiate(); message; cost.rounds++) {
      const reply = server.respond(message);
      cost.bytes += message.length + reply.length;
      message = client.reconcile(reply).next;
    }
    return cost;
  }

  for (const role of ['initiator', 'responder']) {
    it(`as the ${role} takes one round for the newest items`, () => {
      assert.equal(costOf(numbered(0, 5000), numbered(0, 5100), role).rounds, 1);
    });

    it(`as the ${role} saves a quarter of the bytes of scattered differences`, () => {
      const all = numbered(0, 7000);
      const [ours, theirs] = [0, 200].map((offset) => all.filter((_, i) => i % 400 !== offset));
      const reference = costOf(ours, theirs);
      const planned = costOf(ours, theirs, role);

      assert.ok(planned.bytes < 0.75 * reference.bytes, `${planned.bytes} of ${reference.bytes}`);
      assert.ok(planned.rounds <= reference.rounds);
    });
  }
});
