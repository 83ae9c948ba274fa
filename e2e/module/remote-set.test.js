// Uses the module as an app would: imported from the service, by a page on another origin, over plain http.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { after, before, describe, it } from 'node:test';
import { appUrl, browser } from '../support/blank-app.js';
import { PLAIN_HOST } from '../support/browser.js';
import { eventually } from '../support/eventually.js';
import { ADMIN_TOKEN, newKey, newKeyedSet, newName, newSet, rest, SERVICE_URL } from '../support/rest.js';
import { startService } from '../support/service.js';
import { idsOnlyIn, itemsOf, numbered, readVectors, sha256 } from '../support/vectors.js';
import { startWire } from '../support/wire.js';

/** Opens the app, whose globals are the module as `negentropy`, the named set as `set`, and `failureOf`. */
async function openApp(t, name, { url = SERVICE_URL, token = ADMIN_TOKEN } = {}) {
  const page = await browser.newPage();
  t.after(() => page.close());
  await page.goto(appUrl(PLAIN_HOST));
  await page.evaluate(
    async ([moduleUrl, setUrl, token]) => {
      window.negentropy = await import(moduleUrl);
      window.set = new window.negentropy.RemoteSet(setUrl, { token });
      window.failureOf = (promise) =>
        promise.then(
          () => 'no failure',
          (error) => (error instanceof window.negentropy.NegentropyError ? error.code : error.name),
        );
    },
    [`${SERVICE_URL}/client/negentropy.js`, `${url}/v1/sets/${name}`, token],
  );
  return page;
}

/** Playwright is slow to carry thousands of objects, and quick with one string. */
function reconcile(page, items, options = {}) {
  const lines = items.map(({ timestamp, id }) => `${timestamp} ${id}`).join('\n');
  return page.evaluate(
    async ([lines, options]) => {
      const fields = lines.split('\n').map((line) => line.split(' '));
      const items = fields.map(([timestamp, id]) => ({ timestamp: BigInt(timestamp), id }));
      const messages = [];
      const onRound = ({ sent, received }) => messages.push(sent, received);
      const result = await window.set.reconcile(items, { ...options, onRound });
      const transcript = new Uint8Array(await new Blob(messages).arrayBuffer());
      return {
        ...result,
        have: result.have.sort(),
        need: result.need.sort(),
        hash: window.negentropy.idOf(transcript),
      };
    },
    [lines, options],
  );
}

describe('the examples of docs/browser.md', () => {
  const guide = readFileSync(new URL('../../docs/browser.md', import.meta.url), 'utf8');
  const [syncing, following] = [...guide.matchAll(/```js\n(.*?)```/gs)].map(([, code]) => code);

  /** Runs the first example, and then shows the ids of its local copy in the page as they change. */
  async function runExample(t, name, andThen = '') {
    const page = await openApp(t, name);
    const content = `const token = '${ADMIN_TOKEN}';
      ${syncing.replaceAll('http://localhost:8080', SERVICE_URL).replace('/sets/notes', `/sets/${name}`)}
      setInterval(() => (document.body.textContent = [...local.keys()].sort().join()), 20);
      ${andThen}`;
    await page.addScriptTag({ type: 'module', content });
    return (...payloads) => page.getByText(payloads.map(sha256).sort().join(), { exact: true }).waitFor();
  }

  it('bring both copies to their union', async (t) => {
    const name = await newSet([{ timestamp: 1, payload: 'Call Ada' }]);

    const untilLocalHolds = await runExample(t, name);

    await untilLocalHolds('Call Ada', 'Buy milk');
    const { records } = await rest('GET', `sets/${name}/records`);
    assert.deepEqual(
      records.map(({ payload }) => payload),
      ['Call Ada', 'Buy milk'],
    );
  });

  it('follow additions and deletions', async (t) => {
    const name = await newSet([]);
    const untilLocalHolds = await runExample(t, name, following);
    await untilLocalHolds('Buy milk');

    await rest('POST', `sets/${name}/records`, [{ payload: 'Call Ada' }]);
    await untilLocalHolds('Buy milk', 'Call Ada');
    await rest('POST', `sets/${name}/records/delete`, { ids: [sha256('Buy milk')] });
    await untilLocalHolds('Call Ada');
  });

  it('upload, and do not erase, what was written while they were not connected', async (t) => {
    const name = await newSet([]);
    const write = `local.set(idOf('Offline'), { timestamp: 5n, id: idOf('Offline'), payload: 'Offline' });`;
    const untilLocalHolds = await runExample(t, name, write + following);

    await eventually(async () => assert.equal((await rest('GET', `sets/${name}`)).size, 2));
    await untilLocalHolds('Buy milk', 'Offline');
  });
});

describe('keyed sets', () => {
  it('are created, written, followed and read, with the ids that versionId gives', async (t) => {
    const page = await openApp(t, newName('keyed'));

    const seen = await page.evaluate(async () => {
      const { set, negentropy } = window;
      const { keyed } = await set.create({ keyed: true });
      const feed = set.follow();
      await feed.next();
      const versions = [
        { key: 'é/🙂', timestamp: 2n, payload: 'new' },
        { key: 'gone', timestamp: 3n, deleted: true },
      ].map((version) => ({ ...version, id: negentropy.versionId(version) }));
      await set.push([versions[0]]);
      const pushed = await set.push([versions[1], { key: 'é/🙂', timestamp: 1n, payload: 'old' }]);
      const changes = [(await feed.next()).value, (await feed.next()).value];
      const { records } = await set.pull(versions.map(({ id }) => id));
      const pulled = records.map((r) => (r.payload ? { ...r, payload: new TextDecoder().decode(r.payload) } : r));
      return { keyed, versions, pushed, changes, pulled, undated: await set.push([{ key: 'gone', payload: 'back' }]) };
    });

    assert.equal(seen.keyed, true);
    assert.deepEqual(seen.pushed, { added: 1, duplicates: 0, superseded: 1 });
    assert.deepEqual(seen.pulled, seen.versions);
    assert.deepEqual(
      seen.changes.map(({ type, id, key, deleted }) => [type, id, key, deleted]),
      seen.versions.map(({ id, key, deleted }) => ['added', id, key, deleted]),
    );
    assert.equal(seen.undated.added, 1);
  });

  it("leave alone an ordinary record's own fields called key and deleted", async (t) => {
    const name = newName('ordinary');
    const page = await openApp(t, name);
    const id = sha256('note');

    await page.evaluate((id) => window.set.push([{ timestamp: 1n, id, key: 'mine', deleted: true }]), id);

    assert.deepEqual((await rest('GET', `sets/${name}/records`)).records, [{ timestamp: '1', id }]);
  });
});

describe('a token function', () => {
  it('is called once, and again when a request or a socket is refused', async (t) => {
    const name = await newKeyedSet();
    const page = await openApp(t, name);

    const outcome = await page.evaluate(
      async ([url, secret]) => {
        const { RemoteSet } = window.negentropy;
        const callsFor = async (use) => {
          let calls = 0;
          await use(new RemoteSet(url, { token: async () => (++calls === 1 ? 'stale' : secret) }));
          return calls;
        };
        return [
          await callsFor((set) => Promise.all([set.summary(), set.summary()]).then(() => set.summary())),
          await callsFor((set) => set.reconcile([])),
          await window.failureOf(new RemoteSet(url, { token: () => `${Math.random()}` }).summary()),
          await window.failureOf(new RemoteSet(url, { token: () => Promise.reject(new Error('No')) }).summary()),
          await window.failureOf(
            new RemoteSet(url, { token: () => new Promise(() => {}) }).summary({ signal: AbortSignal.timeout(1) }),
          ),
        ];
      },
      [`${SERVICE_URL}/v1/sets/${name}`, (await newKey(name)).secret],
    );

    assert.deepEqual(outcome, [2, 2, 'unauthenticated', 'token_unavailable', 'TimeoutError']);
  });
});

describe('replace', () => {
  it('changes a record in one step, or changes nothing', async (t) => {
    const id = sha256('note');
    const name = await newSet([{ timestamp: 1, id, payload: 'old' }]);
    const page = await openApp(t, name);

    const outcomes = await page.evaluate(async (id) => {
      const withPayload = (payload) => window.set.replace([id], [{ timestamp: 2n, id, payload }]);
      return [await withPayload('new'), await window.failureOf(withPayload('x'.repeat(2 ** 20 + 1)))];
    }, id);

    assert.deepEqual(outcomes, [{ deleted: 1, added: 1, duplicates: 0 }, 'too_large']);
    assert.deepEqual((await rest('GET', `sets/${name}/records`)).records, [{ timestamp: '2', id, payload: 'new' }]);
  });
});

describe('reconcile', () => {
  const overTheSocket = ['timestamps up to 2^64-2', 'smallest frames, scattered'];
  const vectors = readVectors('transcripts').filter(({ name }) => overTheSocket.includes(name));
  assert.equal(vectors.length, overTheSocket.length);

  let unplanned;
  before(async () => {
    unplanned = await startService({ 'negentropy.replies.planned': false });
  });
  after(() => unplanned?.stop());

  for (const vector of [...vectors, readVectors('truncated-frames')[0]]) {
    it(`is exact against the Java code: ${vector.name ?? 'a truncated frame'}`, async (t) => {
      const [ours, theirs] = [itemsOf(vector, vector.client), itemsOf(vector, vector.server)];
      const page = await openApp(t, await newSet(theirs));

      const result = await reconcile(page, ours, { frameSizeLimit: vector.client.frameSizeLimit });

      assert.equal(await page.evaluate(() => typeof crypto.subtle), 'undefined');
      assert.deepEqual(result.have, idsOnlyIn(ours, theirs));
      assert.deepEqual(result.need, idsOnlyIn(theirs, ours));
    });
  }

  for (const vector of vectors) {
    it(`exchanges the reference's bytes with a service that does not plan: ${vector.name}`, async (t) => {
      const name = newName('set');
      await rest('POST', `sets/${name}/records`, itemsOf(vector, vector.server), unplanned);
      const page = await openApp(t, name, { url: unplanned.url, token: unplanned.adminToken });

      const result = await reconcile(page, itemsOf(vector, vector.client), {
        frameSizeLimit: vector.client.frameSizeLimit,
        planned: false,
      });

      assert.equal(result.hash, vector.sha256);
      assert.deepEqual([2 * result.rounds, result.bytesSent + result.bytesReceived], [vector.messages, vector.bytes]);
    });
  }

  it('narrows both sides to since and until, both included', async (t) => {
    const page = await openApp(t, await newSet(numbered(50, 200)));

    const { have, need } = await reconcile(page, numbered(0, 100), { since: 48n, until: 101n });

    assert.deepEqual(have, idsOnlyIn(numbered(48, 50), []));
    assert.deepEqual(need, idsOnlyIn(numbered(100, 102), []));
  });

  it('puts an id that has another timestamp on each side in neither list', async (t) => {
    const [first, ...others] = numbered(0, 1000);
    const page = await openApp(t, await newSet([first, ...others]));

    const { have, need } = await reconcile(page, [...others, { ...first, timestamp: 5000n }]);

    assert.deepEqual([have, need], [[], []]);
  });

  it('names a missing set and a wrong token, though the browser hides a failed handshake', async (t) => {
    const attempt = (page) => page.evaluate(() => window.failureOf(window.set.reconcile([])));

    assert.equal(await attempt(await openApp(t, newName('missing'))), 'set_not_found');
    assert.equal(await attempt(await openApp(t, await newSet([]), { token: 'wrong' })), 'unauthenticated');
  });

  it('fails, rather than give a part, when it is aborted between rounds', async (t) => {
    const page = await openApp(t, await newSet(numbered(0, 500)));

    const failure = await page.evaluate(() => {
      const stop = new AbortController();
      return window.failureOf(
        window.set.reconcile([], { frameSizeLimit: 4096, signal: stop.signal, onRound: () => stop.abort() }),
      );
    });

    assert.equal(failure, 'AbortError');
  });

  it('fails, rather than give a part, when the connection breaks midway', async (t) => {
    const wire = await startWire(SERVICE_URL, { cutAfterBytes: 10_000 });
    t.after(wire.cut);
    const page = await openApp(t, await newSet(numbered(0, 1000)), { url: wire.url });

    const failure = page.evaluate(() => window.failureOf(window.set.reconcile([], { frameSizeLimit: 4096 })));

    assert.equal(await failure, 'connection_failed');
  });
});

describe('push, pull and delete', () => {
  it('keep every kind of payload byte for byte, and timestamps to the last digit', async (t) => {
    const name = newName('payloads');
    const page = await openApp(t, name);
    const timestamp = 2n ** 64n - 2n;
    const payloads = ['\ufeffZoë 🙂\r\n', '', [0, 255, 128], [104, 105], undefined];
    const records = payloads.map((payload, i) => ({ timestamp, id: sha256(`${i}`), payload }));

    const pulled = await page.evaluate(async (records) => {
      const asSent = (payload) => (Array.isArray(payload) ? Uint8Array.from(payload) : payload);
      await window.set.push(records.map((record) => ({ ...record, payload: asSent(record.payload) })));
      const answer = await window.set.pull(records.map((record) => record.id));
      return answer.records.map((record) => ({ ...record, payload: record.payload && [...record.payload] }));
    }, records);

    const asBytes = (payload) => (payload === undefined ? undefined : [...Buffer.from(payload)]);
    assert.deepEqual(
      pulled,
      records.map((record) => ({ ...record, payload: asBytes(record.payload) })),
    );
  });

  it('carry more than one request holds, and tell which ids were missing', async (t) => {
    const name = newName('many');
    const page = await openApp(t, name);
    const absent = sha256('absent');
    let pushes = 0;
    page.on('request', (request) => request.method() === 'POST' && request.url().endsWith('/records') && pushes++);

    const outcome = await page.evaluate(async (absent) => {
      const { set, negentropy } = window;
      const payloads = Array.from({ length: 600 }, (_, i) => `${i}`.padEnd(8000));
      const records = payloads.map((payload) => ({ timestamp: 1n, id: negentropy.idOf(payload), payload }));
      const ids = records.map((record) => record.id);
      const pushed = await set.push([...records, records[0]]);
      const { records: pulled, missing } = await set.pull([absent, ...ids]);
      const intact = pulled.filter((record, i) => negentropy.idOf(record.payload) === ids[i]).length;
      return { pushed, intact, missing, ...(await set.delete([absent, ...ids.slice(1)])) };
    }, absent);

    assert.deepEqual(outcome, { pushed: { added: 600, duplicates: 1 }, intact: 600, missing: [absent], deleted: 599 });
    assert.equal(pushes, 2);
    assert.equal((await rest('GET', `sets/${name}`)).size, 1);
  });

  it('create a set from no records, and pass on a refusal', async (t) => {
    const name = newName('empty');
    const page = await openApp(t, name);
    const [item] = numbered(0, 1);

    await page.evaluate(() => window.set.push([]));
    assert.equal((await rest('GET', `sets/${name}`)).size, 0);

    await rest('POST', `sets/${name}/records`, [item]);
    const conflict = page.evaluate((id) => window.failureOf(window.set.push([{ timestamp: 9n, id }])), item.id);
    assert.equal(await conflict, 'record_conflict');
  });
});

describe('follow', () => {
  const follow = (page, position) =>
    page.evaluate((after) => void (window.feed = window.set.follow({ after })), position);
  const next = (page) => page.evaluate(async () => (await window.feed.next()).value);
  const failure = (page) => page.evaluate(() => window.failureOf(window.feed.next()));

  async function following(t, name, options) {
    const page = await openApp(t, name, options);
    await follow(page);
    const ready = await next(page);
    assert.equal(ready.type, 'ready');
    return { page, position: ready.position };
  }

  it('yields changes in order, and resumes behind a position', async (t) => {
    const name = await newSet([]);
    const { page } = await following(t, name);
    const [item] = numbered(7, 8);

    await rest('POST', `sets/${name}/records`, [item]);
    await rest('POST', `sets/${name}/records/delete`, { ids: [item.id] });
    const [added, deleted] = [await next(page), await next(page)];

    assert.deepEqual(added, { type: 'added', position: added.position, ...item });
    assert.deepEqual(deleted, { type: 'deleted', position: deleted.position, ...item });
    await follow(page, added.position);
    assert.deepEqual([await next(page), await next(page)], [{ type: 'ready', position: added.position }, deleted]);
  });

  it('loses nothing where the network cuts events in two', async (t) => {
    const name = await newSet([]);
    const { page } = await following(t, name);
    const items = numbered(0, 5000);

    await rest('POST', `sets/${name}/records`, items);
    const ids = await page.evaluate(async (count) => {
      const seen = [];
      for await (const { id } of window.feed) if (seen.push(id) === count) return seen.sort().join();
    }, items.length);

    assert.equal(ids, idsOnlyIn(items, []).join());
  });

  it('throws the problem that ends a feed, and the refusal to resume it', async (t) => {
    const name = await newSet(numbered(0, 1));
    const { page, position } = await following(t, name);

    await rest('DELETE', `sets/${name}`);
    assert.equal(await failure(page), 'set_not_found');

    await rest('POST', `sets/${name}/records`, numbered(0, 1));
    await follow(page, position);
    assert.equal(await failure(page), 'changes_expired');
  });

  it('throws when the connection breaks', async (t) => {
    const wire = await startWire(SERVICE_URL);
    const { page } = await following(t, await newSet([]), { url: wire.url });

    wire.cut();

    assert.equal(await failure(page), 'connection_failed');
  });

  it('throws when even the heartbeats stop', async (t) => {
    const wire = await startWire(SERVICE_URL);
    t.after(wire.cut);
    const { page } = await following(t, await newSet([]), { url: wire.url });
    await page.clock.install();

    wire.mute();
    await page.evaluate(() => void (window.outcome = window.failureOf(window.feed.next())));
    await page.clock.fastForward(60_000);

    assert.equal(await page.evaluate(() => window.outcome), 'connection_failed');
  });

  it('stops when it is aborted', async (t) => {
    const page = await openApp(t, await newSet([]));

    const outcome = await page.evaluate(async () => {
      const stop = new AbortController();
      const feed = window.set.follow({ signal: stop.signal });
      await feed.next();
      const waiting = window.failureOf(feed.next());
      stop.abort();
      return waiting;
    });

    assert.equal(outcome, 'AbortError');
  });
});
