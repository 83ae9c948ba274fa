// The protocol has no I/O, so these run in Node. remote-set.test.js runs it in Chromium, against the Java code.
import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { decode, idOf, Negentropy } from '../../src/main/resources/static/client/negentropy.js';
import { idsOnlyIn, itemsOf, numbered, readVectors, sha256 } from '../support/vectors.js';

const INFINITY = { timestamp: 2n ** 64n - 1n, prefix: '' };
const WRONG = 'ab'.repeat(16);
const bytes = (hex) => Buffer.from(hex.replaceAll(' ', ''), 'hex');

/** Runs a whole exchange, holds it to the plain set difference, and returns its messages. */
function exchange(ours, theirs, ourOptions, theirOptions) {
  const client = new Negentropy(ours, ourOptions);
  const server = new Negentropy(theirs, theirOptions);
  const found = { messages: [], have: [], need: [] };
  for (let message = client.initiate(); message;) {
    const reply = server.respond(message);
    const { have, need, next } = client.reconcile(reply);
    assert.ok(message.length <= (ourOptions?.frameSizeLimit || Infinity));
    assert.ok(reply.length <= (theirOptions?.frameSizeLimit || Infinity));
    found.messages.push(message, reply);
    found.have.push(...have);
    found.need.push(...need);
    message = next;
  }
  assert.deepEqual(found.have.sort(), idsOnlyIn(ours, theirs));
  assert.deepEqual(found.need.sort(), idsOnlyIn(theirs, ours));
  return found;
}

function runVector(vector) {
  const found = exchange(itemsOf(vector, vector.client), itemsOf(vector, vector.server), vector.client, vector.server);
  assert.deepEqual([found.have.length, found.need.length], [vector.have, vector.need]);
  return found.messages;
}

function initiator(items = numbered(0, 100), options = {}) {
  const party = new Negentropy(items, options);
  party.initiate();
  return party;
}

/** The definition, with none of the module's running sums. */
function fingerprint(items, countVarint) {
  const sum = items.reduce((total, { id }) => total + BigInt(`0x${bytes(id).reverse().toString('hex')}`), 0n);
  const littleEndian = bytes(BigInt.asUintN(256, sum).toString(16).padStart(64, '0')).reverse();
  return sha256(Buffer.concat([littleEndian, bytes(countVarint)])).slice(0, 32);
}

describe('writes the same bytes as the reference', () => {
  for (const vector of readVectors('transcripts')) {
    it(vector.name, () => {
      const messages = runVector(vector);
      assert.equal(messages.length, vector.messages);
      assert.equal(sha256(Buffer.concat(messages)), vector.sha256);
    });
  }
});

describe('a full frame', () => {
  const items = numbered(0, 1000);
  const lastRange = (hex) => decode(new Negentropy(items, { frameSizeLimit: 4096 }).respond(bytes(hex))).at(-1);
  // Four lists of 30 ids fill the smallest frame, so the answer to the fifth range is dropped.
  const closingRange = (fifth) => lastRange(`61 ${`1f0001${WRONG}`.repeat(4)} 1f0001${fifth}`);

  for (const vector of readVectors('truncated-frames')) {
    it(`finds all ${vector.have} differences where the reference finds ${vector.referenceFindsOnly}`, () => {
      runVector(vector);
      runVector({ ...vector, client: { ...vector.client, planned: true } });
      runVector({ ...vector, server: { ...vector.server, planned: true } });
    });
  }

  // Each rule on its own, since between our own parties either hides the other's absence.
  it('closes with the items after the dropped range', () => {
    assert.equal(closingRange(WRONG).fingerprint, fingerprint(items.slice(150), '8652'));
  });

  it('includes the dropped range if the peer has nothing in it', () => {
    assert.equal(closingRange(fingerprint([], '00')).fingerprint, fingerprint(items.slice(120), '8670'));
  });

  it('closes with an empty id list if we hold nothing more', () => {
    const pastOurItems = `61 8f510001${WRONG} ${`020001${WRONG}`.repeat(2000)}`;
    assert.deepEqual(lastRange(pastOurItems), { upper: INFINITY, mode: 'ids', ids: [] });
  });
});

describe('an initiator', () => {
  it('finds the exact difference among ids that share a timestamp and a long prefix', () => {
    for (const prefix of ['00'.repeat(22), 'ff'.repeat(22), '800']) {
      const all = numbered(0, 3000).map(({ id }, i) => ({ timestamp: BigInt(i % 2), id: (prefix + id).slice(0, 64) }));
      const small = { frameSizeLimit: 4096 };
      const lackingEvery = (n) => all.filter((_, i) => i % n);
      exchange(lackingEvery(7), lackingEvery(11), small, small);
      exchange(lackingEvery(7), lackingEvery(11), { ...small, planned: true }, { ...small, planned: true });
    }
  });

  it('reports an id once, though the peer lists its range again', () => {
    const [ours, theirs] = numbered(0, 2);
    const party = initiator([ours]);
    const reply = bytes(`61 0b0002 01${theirs.id} 000001${WRONG}`);

    const [first, second] = [party.reconcile(reply), party.reconcile(reply)];

    assert.deepEqual([first.have, first.need], [[ours.id], [theirs.id]]);
    assert.deepEqual([second.have, second.need], [[], []]);
  });

  for (const [peer, reply] of Object.entries({
    'always disagrees': () => `61 000001${WRONG}`,
    'creeps forward over nothing': (round) => `61 88${round.toString(16).padStart(2, '0')}0000 000001${WRONG}`,
    'invents ids in one range': (round) => `61 020002 01${sha256(`new ${round}`)} 000001${WRONG}`,
  })) {
    it(`stops against a peer that ${peer}`, () => {
      for (const planned of [false, true]) {
        const party = initiator(numbered(0, 100), { planned });
        const converse = () => {
          for (let round = 0; round < 100; round++) party.reconcile(bytes(reply(round)));
        };
        assert.throws(converse, { name: 'NegentropyError', code: 'not_converging' });
      }
    });
  }

  it('goes on for hundreds of rounds while they bring news', () => {
    assert.ok(exchange([], numbered(0, 15_000), {}, { frameSizeLimit: 4096 }).messages.length > 200);
  });
});

describe('a message', () => {
  for (const [hex, fault] of [
    ['', /version/],
    ['5f', /version/],
    ['70', /version/],
    ['61 00', /cut short/],
    ['61 000001 abab', /cut short/],
    ['61 000002 81ffffffffffffffff7f', /cut short/],
    ['61 82808080808080808000 0000', /past 64 bits/],
    [`61 0121${'00'.repeat(33)}00`, /prefix of 33 bytes/],
    ['61 000003', /unknown mode 3/],
    ['61 0201ff00 01010000', /ends before it starts/],
  ]) {
    it(`is refused by both parties: "${hex}"`, () => {
      const refusal = { code: 'invalid_message', message: fault };
      assert.throws(() => initiator().reconcile(bytes(hex)), refusal);
      assert.throws(() => new Negentropy([]).respond(bytes(hex)), refusal);
    });
  }

  it('in another version is answered with ours, and stops an initiator', () => {
    assert.deepEqual(new Negentropy([]).respond(bytes('62ffff')), Uint8Array.of(0x61));
    assert.throws(() => initiator().reconcile(bytes('62')), { code: 'unsupported_version' });
  });

  it('may pad a bound with zeros, overflow a timestamp, and reach infinity twice', () => {
    const ranges = decode(bytes(`61 0620${'00'.repeat(32)}00 010000 81ffffffffffffffff7f0000 000000`));
    assert.deepEqual(
      ranges.map((range) => range.upper.timestamp),
      [5n, 5n, INFINITY.timestamp, INFINITY.timestamp],
    );
  });
});

describe('items', () => {
  const [{ id }] = numbered(0, 1);

  it('may come in any order, twice, and in upper case', () => {
    const items = numbered(0, 100);
    const untidy = [...items.toReversed(), ...items.map((item) => ({ ...item, id: item.id.toUpperCase() }))];
    assert.deepEqual(new Negentropy(untidy).initiate(), new Negentropy(items).initiate());
  });

  it('are refused rather than misread', () => {
    assert.throws(() => new Negentropy([{ timestamp: 1, id }]), /is a BigInt/);
    assert.throws(() => new Negentropy([{ timestamp: -1n, id }]), RangeError);
    assert.throws(() => new Negentropy([{ timestamp: INFINITY.timestamp, id }]), RangeError);
    assert.throws(() => new Negentropy([{ timestamp: 1n, id: id.slice(1) }]), /64 hex digits/);
    assert.throws(() => new Negentropy([1n, 2n].map((timestamp) => ({ timestamp, id }))), /two timestamps/);
    assert.throws(() => new Negentropy([], { frameSizeLimit: 4095 }), RangeError);
  });
});

describe('idOf', () => {
  it('is SHA-256 at every length around the block boundaries', () => {
    for (const length of [...Array(200).keys(), 100_000]) {
      const payload = Uint8Array.from({ length }, (_, i) => i * 131 + length);
      assert.equal(idOf(payload), sha256(payload));
    }
  });

  it('hashes text as UTF-8, and refuses what is neither text nor bytes', () => {
    assert.equal(idOf('Zoë 🙂'), sha256('Zoë 🙂'));
    assert.throws(() => idOf(new ArrayBuffer(4)), TypeError);
  });
});
