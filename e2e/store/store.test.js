// The store against the real service, in Node. Each device reaches the service by a link of its own.
import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { eventually } from '../support/eventually.js';
import { contentsOf, interceptRequests, loseReply, Store } from '../support/node-store.js';
import { ADMIN_TOKEN, newKey, newKeyedSet, newName, newSet, rest, SERVICE_URL } from '../support/rest.js';
import { startLink } from '../support/wire.js';

const HOUR = 3_600_000;
const YEAR = 8766 * HOUR;

/** `open` opens a further tab. The device's clock is `skew` ahead of the true one. */
async function newDevice(t, set, { online = true, skew = 0, ...options } = {}) {
  const link = await startLink(SERVICE_URL);
  t.after(link.close);
  if (!online) link.down();
  const device = { link, skew, url: `${link.url}/v1/sets/${set}` };
  device.open = async (changes) => {
    const now = () => Date.now() + device.skew;
    const store = await Store.open(device.url, { token: ADMIN_TOKEN, now, ...options, ...changes });
    t.after(() => store.close());
    return store;
  };
  device.intercept = (intercept) => interceptRequests(link.url, intercept);
  t.after(() => device.intercept(undefined));
  device.store = await device.open();
  return device;
}

const recordsOf = async (set) => (await rest('GET', `sets/${set}/records`)).records;
const payloadsOf = async (set) => Object.fromEntries((await recordsOf(set)).map(({ key, payload }) => [key, payload]));
const problemsOf = async (store) =>
  (await store.problems()).map(({ type, key, value, code }) => [type, key, value, code]);
const untilHolds = (store, contents) => eventually(async () => assert.deepEqual(await contentsOf(store), contents));
const isUpload = ({ url, method }) => method === 'POST' && url.endsWith('/records');

describe('with no network', () => {
  it('opens, reads and writes, keeps its edits when closed, and sends them by itself', async (t) => {
    const set = newName('store');
    const { store, link, open } = await newDevice(t, set, { online: false });

    await Promise.all([store.put('b', 1), store.put('b', null), store.put('a/1', { n: 1 }), store.put('c', 3)]);
    await store.delete('c');
    await assert.rejects(store.sync(), { code: 'connection_failed' });
    assert.deepEqual([store.status.state, store.status.pending], ['offline', 3]);
    await store.close();
    await assert.rejects(store.get('b'), { code: 'closed' });

    const reopened = await open();
    assert.deepEqual(await reopened.list(), [
      { key: 'a/1', value: { n: 1 } },
      { key: 'b', value: null },
    ]);
    assert.deepEqual(await reopened.list({ prefix: 'b' }), [{ key: 'b', value: null }]);
    assert.equal(await reopened.get('c'), undefined);
    link.up();
    await eventually(() => assert.deepEqual(reopened.status, { state: 'synced', pending: 0 }));
    assert.deepEqual(await payloadsOf(set), { 'a/1': '{"n":1}', b: 'null', c: undefined });
  });

  it('refuses bad keys and values at once, and stores nothing', async (t) => {
    const { store } = await newDevice(t, 'unused', { online: false });

    for (const key of ['', 'é'.repeat(513)]) await assert.rejects(store.put(key, 1), RangeError);
    for (const key of [17, undefined, '\ud800']) await assert.rejects(store.put(key, 1), TypeError);
    for (const value of [undefined, () => 1, 1n]) await assert.rejects(store.put('a', value), TypeError);

    assert.deepEqual([await store.list(), store.status.pending], [[], 0]);
  });

  it('is destroyed in every tab', async (t) => {
    const { store, url, open } = await newDevice(t, 'unused', { online: false });
    await store.put('a', 1);

    await Store.destroy(url);

    await eventually(() => assert.equal(store.status.state, 'closed'));
    assert.deepEqual(await (await open()).list(), []);
  });
});

describe('syncing', () => {
  it('tells subscribers the keys that change, until they unsubscribe', async (t) => {
    const set = await newKeyedSet();
    const [a, b] = [await newDevice(t, set), await newDevice(t, set)];
    const calls = [];
    const unsubscribe = b.store.subscribe((keys) => calls.push(keys));
    await b.store.sync();

    await a.store.put('theirs', 1);
    await untilHolds(b.store, { theirs: 1 });
    await b.store.put('ours', 2);
    await b.store.sync();
    unsubscribe();
    await a.store.delete('theirs');
    await untilHolds(b.store, { ours: 2 });

    assert.deepEqual(calls, [[], ['theirs'], ['ours']]);
  });

  it('moves more than one request holds', async (t) => {
    const set = newName('store');
    const { store, link } = await newDevice(t, set, { online: false });
    const contents = Object.fromEntries(Array.from({ length: 600 }, (_, i) => [`key ${i}`, i]));
    for (const [key, value] of Object.entries(contents)) await store.put(key, value);

    link.up();
    await store.sync();
    const other = await newDevice(t, set);
    await other.store.sync();

    assert.deepEqual(await contentsOf(other.store), contents);
  });

  it('reports an edit that lost, with its value, in every tab and until it is dismissed', async (t) => {
    const set = await newKeyedSet();
    const { store, link, open } = await newDevice(t, set, { online: false });
    const told = [];
    (await open()).onProblem((problem) => told.push(problem));
    await store.put('a', 'mine');
    await store.put('b', 'kept');
    await rest('PUT', `sets/${set}/keys/a`, { payload: '"later"', timestamp: Date.now() + 60_000 });

    link.up();
    await store.sync();

    assert.deepEqual(await contentsOf(store), { a: 'later', b: 'kept' });
    assert.deepEqual(await problemsOf(store), [['lost', 'a', 'mine', undefined]]);
    await eventually(async () => assert.deepEqual(told, await store.problems()));
    await store.dismiss(told[0].id);
    assert.deepEqual(await store.problems(), []);
  });

  it('reports an edit that loses while it is on its way, and no other of its request', async (t) => {
    const set = await newKeyedSet();
    const { store, link, intercept } = await newDevice(t, set, { online: false });
    await Promise.all([store.put('a', 'mine'), store.put('b', 'kept')]);
    const later = { payload: '"later"', timestamp: Date.now() + 60_000 };
    intercept((send, request) => (isUpload(request) ? rest('PUT', `sets/${set}/keys/a`, later).then(send) : send()));

    link.up();
    await store.sync();

    assert.deepEqual(await contentsOf(store), { a: 'later', b: 'kept' });
    assert.deepEqual(await problemsOf(store), [['lost', 'a', 'mine', undefined]]);
  });

  it('keeps an edit that is made while the one before it is on its way', async (t) => {
    const set = await newKeyedSet();
    const { store, intercept } = await newDevice(t, set);
    intercept(async (send, request) => {
      if (isUpload(request) && (await store.get('a')) === 1) await store.put('a', 2);
      return send();
    });

    await store.put('a', 1);

    await eventually(async () => assert.deepEqual(await payloadsOf(set), { a: '2' }));
    assert.deepEqual([await store.get('a'), await store.problems()], [2, []]);
  });

  it('writes no second version after a lost reply', async (t) => {
    const set = await newKeyedSet();
    const { store, intercept } = await newDevice(t, set);
    let uploads = 0;
    intercept((send, request) => (isUpload(request) && ++uploads ? loseReply(send) : send()));

    await store.put('a', 1);

    await eventually(() => assert.deepEqual(store.status, { state: 'synced', pending: 0 }));
    assert.deepEqual([uploads, await payloadsOf(set), await store.problems()], [1, { a: '1' }, []]);
  });

  it('reports a record that is not JSON, and keeps the value that it displaced', async (t) => {
    const set = await newKeyedSet([{ key: 'a', payload: '1' }]);
    const { store } = await newDevice(t, set);
    await store.sync();

    await rest('PUT', `sets/${set}/keys/a`, { payload: 'not JSON' });
    await store.sync();

    await assert.rejects(store.get('a'), { code: 'unreadable' });
    assert.deepEqual([await store.list(), await problemsOf(store)], [[], [['unreadable', 'a', 1, undefined]]]);
  });

  it('fails on a set that is not keyed, and keeps its edits', async (t) => {
    const { store } = await newDevice(t, await newSet([{ payload: 'ordinary' }]));
    await store.put('a', 1);

    await assert.rejects(store.sync(), { code: 'conflict' });

    assert.deepEqual([store.status.state, store.status.pending], ['failed', 1]);
  });
});

describe('a refused write', () => {
  it('is set aside, uncovers the earlier value and blocks no other', async (t) => {
    const set = await newKeyedSet([{ key: 'b', payload: '"before"' }]);
    await rest('PUT', `sets/${set}`, { quotaBytes: 2000 });
    const { store, link } = await newDevice(t, set);
    await store.sync();
    link.down();
    const [huge, large] = ['x'.repeat(2 ** 20), 'x'.repeat(3000)];
    for (const [key, value] of Object.entries({ a: 1, b: huge, c: 3, d: large, e: 5 })) await store.put(key, value);

    link.up();
    await store.sync();

    assert.deepEqual(await contentsOf(store), { a: 1, b: 'before', c: 3, e: 5 });
    assert.deepEqual(await payloadsOf(set), { a: '1', b: '"before"', c: '3', e: '5' });
    assert.deepEqual(await problemsOf(store), [
      ['refused', 'b', huge, 'too_large'],
      ['refused', 'd', large, 'quota_exceeded'],
    ]);
    assert.deepEqual(store.status, { state: 'synced', pending: 0 });
  });

  it('is set aside for a reader, who goes on following', async (t) => {
    const set = await newKeyedSet();
    const { store } = await newDevice(t, set, { token: (await newKey(set, ['sync_read'])).secret });

    await store.put('a', 1);
    await store.sync();
    await rest('PUT', `sets/${set}/keys/b`, { payload: '2' });

    await untilHolds(store, { b: 2 });
    assert.deepEqual(await problemsOf(store), [['refused', 'a', 1, 'forbidden']]);
  });

  it('is not set aside when the cause is a set that has just been removed', async (t) => {
    const set = await newKeyedSet();
    const { store, intercept } = await newDevice(t, set);
    intercept((send, request) => {
      if (!isUpload(request)) return send();
      intercept(undefined);
      return rest('DELETE', `sets/${set}`).then(send);
    });

    await store.put('a', 1);

    await eventually(async () => assert.deepEqual(await payloadsOf(set), { a: '1' }));
    assert.deepEqual(await store.problems(), []);
  });
});

describe('a service that has lost data', () => {
  it('gets back what a backup lacked, deletions included', async (t) => {
    const set = await newKeyedSet(['a', 'b'].map((key) => ({ key, payload: '"old"' })));
    const backup = await recordsOf(set);
    const { store, link } = await newDevice(t, set);
    await store.sync();
    await Promise.all([store.put('a', 'new'), store.delete('b'), store.put('c', 'new'), store.sync()]);
    const latest = await recordsOf(set);

    link.down();
    await rest('DELETE', `sets/${set}`);
    await rest('PUT', `sets/${set}`, { keyed: true });
    await rest('POST', `sets/${set}/records`, backup);
    link.up();
    await store.sync();

    assert.deepEqual(await contentsOf(store), { a: 'new', c: 'new' });
    assert.deepEqual(await recordsOf(set), latest);
  });

  it('does not cost a reader its copy, nor pass for synced', async (t) => {
    const set = await newKeyedSet([{ key: 'a', payload: '1' }]);
    const { store } = await newDevice(t, set, { token: (await newKey(set, ['sync_read'])).secret });
    await store.sync();

    await rest('DELETE', `sets/${set}`);
    await rest('PUT', `sets/${set}`, { keyed: true });
    await rest('PUT', `sets/${set}/keys/b`, { payload: '2' });

    await assert.rejects(store.sync(), { code: 'forbidden' });
    await untilHolds(store, { a: 1, b: 2 });
    assert.equal(store.status.state, 'failed');
  });
});

describe('a wrong clock', () => {
  const cases = {
    'a year ahead': [YEAR, YEAR],
    'a year behind': [-YEAR, -YEAR],
    'a year ahead, and then set right': [YEAR, 0],
    'a year behind, and then set right': [-YEAR, 0],
    'right, and then set a year ahead': [0, YEAR],
  };
  for (const [name, [atWrite, atUpload]] of Object.entries(cases)) {
    it(`gives an offline edit its true time: ${name}`, async (t) => {
      const set = await newKeyedSet();
      const device = await newDevice(t, set);
      await device.store.sync();
      device.link.down();
      await assert.rejects(device.store.sync());
      await rest('PUT', `sets/${set}/keys/a`, { payload: '"unseen"', timestamp: Date.now() - HOUR });

      device.skew = atWrite;
      await device.store.put('a', 'mine');
      device.skew = atUpload;
      device.link.up();
      await device.store.sync();

      const [{ payload, timestamp }] = await recordsOf(set);
      assert.equal(payload, '"mine"');
      assert.ok(timestamp <= Date.now(), 'The edit is dated in the future');
    });
  }

  it('is noticed when it is set during a connection', async (t) => {
    const set = await newKeyedSet();
    const device = await newDevice(t, set);
    await device.store.sync();

    device.skew = 600_000;
    await device.store.put('a', 1);
    await device.store.sync();

    assert.ok((await recordsOf(set))[0].timestamp <= Date.now());
  });

  it("of another writer does not stop an edit of that writer's value", async (t) => {
    const set = await newKeyedSet([{ key: 'a', payload: '1', timestamp: Date.now() + 600_000 }]);
    const { store } = await newDevice(t, set);
    await store.sync();

    await store.put('a', 2);
    await store.sync();

    assert.deepEqual(await payloadsOf(set), { a: '2' });
  });
});

describe('a token', () => {
  it('is renewed when it is revoked during a connection', async (t) => {
    const set = await newKeyedSet();
    const [first, second] = [await newKey(set), await newKey(set)];
    const tokens = [first.secret, second.secret];
    const { store } = await newDevice(t, set, { token: async () => tokens.shift() });
    await store.sync();

    await rest('DELETE', `admin/keys/${first.id}`);
    await rest('PUT', `sets/${set}/keys/a`, { payload: '1' });

    await untilHolds(store, { a: 1 });
    assert.deepEqual(tokens, []);
  });

  it("that is refused keeps the edits, which another tab's token then sends", async (t) => {
    const set = await newKeyedSet();
    const { store, open } = await newDevice(t, set, { token: 'wrong' });
    await store.put('a', 1);
    await assert.rejects(store.sync(), { code: 'unauthenticated' });
    assert.deepEqual([store.status.state, store.status.pending], ['failed', 1]);

    await open({ token: ADMIN_TOKEN });

    await eventually(() => assert.deepEqual(store.status, { state: 'synced', pending: 0 }));
    assert.deepEqual(await payloadsOf(set), { a: '1' });
  });
});

describe('a secret', () => {
  const secret = 'correct horse battery staple';

  async function encryptedSet(t, contents) {
    const set = newName('secret');
    const device = await newDevice(t, set, { secret });
    for (const [key, value] of Object.entries(contents)) await device.store.put(key, value);
    await device.store.sync();
    return { set, ...device };
  }

  it('hides keys and values from the service, and not from another device', async (t) => {
    const longest = '\ufeff'.padEnd(698, 'k');
    const { set } = await encryptedSet(t, { 'diary/monday': 'confidential', [longest]: 'confidential' });
    const { store } = await newDevice(t, set, { secret });

    await store.sync();

    assert.deepEqual(await contentsOf(store), { 'diary/monday': 'confidential', [longest]: 'confidential' });
    for (const { key, payloadBase64 } of await recordsOf(set)) {
      const seen = [key, Buffer.from(key.slice(5), 'base64url'), Buffer.from(payloadBase64, 'base64')].join();
      assert.doesNotMatch(seen, /diary|kkkkkk|confidential/);
    }
    await assert.rejects(store.put(`${longest}k`, 1), RangeError);
    await store.delete(longest);
    await store.sync();
    assert.equal((await recordsOf(set)).length, 2);
  });

  it('exposes a value that was moved to another key, or given a later date', async (t) => {
    const { set, store } = await encryptedSet(t, { a: 'first' });
    await store.put('b', 'second');
    await store.sync();
    const [a, b] = await recordsOf(set);

    await rest('POST', `sets/${set}/records`, [
      { key: a.key, timestamp: b.timestamp, payloadBase64: b.payloadBase64 },
      { key: b.key, timestamp: BigInt(b.timestamp) + 1n, payloadBase64: b.payloadBase64 },
    ]);
    await store.sync();

    assert.deepEqual(await store.list(), []);
    assert.deepEqual((await problemsOf(store)).sort(), [
      ['unreadable', 'a', 'first', undefined],
      ['unreadable', 'b', 'second', undefined],
    ]);
  });

  it('that is wrong or missing is an error, and nothing is written to the set', async (t) => {
    const { set, open } = await encryptedSet(t, { a: 1 });
    const before = await recordsOf(set);

    for (const wrong of ['wrong', undefined]) {
      await assert.rejects(open({ secret: wrong }), { code: 'wrong_secret' });
      const { store } = await newDevice(t, set, { secret: wrong });
      await store.put('b', 2);
      await assert.rejects(store.sync(), { code: 'wrong_secret' });
      assert.deepEqual([store.status.state, await contentsOf(store)], ['failed', { b: 2 }]);
    }

    assert.deepEqual(await recordsOf(set), before);
  });

  it('can be corrected on a new device', async (t) => {
    const { set } = await encryptedSet(t, { a: 1 });
    const { store: mistyped, open } = await newDevice(t, set, { secret: 'wrong' });
    await assert.rejects(mistyped.sync(), { code: 'wrong_secret' });

    const store = await open({ secret });
    await store.sync();

    assert.deepEqual(await contentsOf(store), { a: 1 });
    await assert.rejects(mistyped.put('b', 2), { code: 'wrong_secret' });
  });

  it('is found to be wrong when a set that was empty gets its first record', async (t) => {
    const { set, store } = await encryptedSet(t, {});
    const other = await newDevice(t, set, { secret: 'wrong' });
    await other.store.sync();

    await store.put('a', 1);

    await eventually(() => assert.equal(other.store.status.error?.code, 'wrong_secret'));
  });
});
