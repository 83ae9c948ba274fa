// One service stands behind nginx, which ends TLS and removes a prefix. Its peer serves TLS itself, under a base path.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { mkdtemp, readFile, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { after, before, describe, it } from 'node:test';
import { WebSocket } from 'ws';
import { author } from '../support/author.js';
import { assertFitsTheScreen, openConsole, region, rowWith } from '../support/console.js';
import { eventually } from '../support/eventually.js';
import { freePort, newCertificate, startNginx } from '../support/nginx.js';
import { newName, rest } from '../support/rest.js';
import { startService } from '../support/service.js';

// The certificates are self-signed, and this file runs in a process of its own. The peers do check them, by their pins.
process.env.NODE_TLS_REJECT_UNAUTHORIZED = '0';

const cleanUps = [];
let proxied;
let secure;
let origin;

before(async () => {
  const folder = await mkdtemp(join(tmpdir(), 'negentropy-nginx-'));
  cleanUps.push(() => rm(folder, { recursive: true }));
  const [front, own] = [await newCertificate(folder, 'nginx'), await newCertificate(folder, 'service')];
  const port = await freePort();
  origin = `https://127.0.0.1:${port}`;
  const starts = await Promise.allSettled([
    startService({ 'negentropy.public-url': `${origin}/sync`, 'negentropy.trusted-proxies': '127.0.0.1' }),
    startService({
      'server.ssl.certificate': own.certificate,
      'server.ssl.certificate-private-key': own.key,
      'spring.webflux.base-path': '/base',
    }),
  ]);
  cleanUps.push(() => Promise.all(starts.map((start) => start.value?.stop())));
  const [first, second] = starts.map((start) => start.value ?? assert.fail(start.reason));
  proxied = { url: `${origin}/sync`, adminToken: first.adminToken, pin: front.pin };
  secure = { url: `${second.url.replace('http:', 'https:')}/base`, adminToken: second.adminToken, pin: own.pin };

  const manual = await readFile(new URL('../../docs/proxies.md', import.meta.url), 'utf8');
  const documented = /```nginx\n(.*?)```/s.exec(manual)[1].replace('http://127.0.0.1:8080', first.url);
  const others = `location /bare/ { proxy_pass ${first.url}/; }
    location /base/ { proxy_pass ${new URL(secure.url).origin}; }`;
  cleanUps.push((await startNginx(folder, port, front, documented + others)).stop);
});

after(async () => {
  for (const cleanUp of cleanUps.reverse()) await cleanUp();
});

const bearer = ({ adminToken }) => ({ Authorization: `Bearer ${adminToken}` });
const add = (service, set, payload) => rest('POST', `sets/${set}/records`, [{ payload }], service);

async function newSet(service, name = newName('set')) {
  await add(service, name, 'first');
  return name;
}

async function openSocket(t, url) {
  const socket = new WebSocket(url.replace('https:', 'wss:'));
  t.after(() => socket.terminate());
  await once(socket, 'open');
  return socket;
}

async function exchange(socket, message) {
  socket.send(message);
  return (await once(socket, 'message'))[0];
}

/** Signs in to the console, and returns its page. */
const openPage = (t, { url, adminToken }) => openConsole(t, 'sets', { url, token: adminToken, ignoreHTTPSErrors: true });

/** Has one service follow a set of another, with no scheduled run that could hide a dead link. */
async function assertFollowsLive(t, follower, source) {
  const set = await newSet(source);
  const peer = `admin/peers/${newName('peer')}`;
  const definition = { url: source.url, sets: [set], token: source.adminToken, interval: '1h', live: true };
  await rest('PUT', peer, { ...definition, tls: { pins: [source.pin] } }, follower);
  t.after(() => rest('DELETE', peer, undefined, follower));
  await eventually(async () => {
    const { status } = await rest('GET', peer, undefined, follower);
    assert.ok(status.following && status.health === 'ok' && !status.running, JSON.stringify(status));
  });

  await add(source, set, 'second');

  await eventually(async () => assert.equal((await rest('GET', `sets/${set}`, undefined, follower)).size, 2));
  assert.equal((await rest('GET', peer, undefined, follower)).status.reconnects, 0);
}

for (const [place, service] of [
  ['behind nginx, under a prefix', () => proxied],
  ['with its own TLS, under a base path', () => secure],
]) {
  describe(place, () => {
    it("takes a large body, and gives a session's address as its client must use it", async () => {
      const set = newName('set');
      const records = ['a', 'b', 'c'].map((letter) => ({ payload: letter.repeat(700_000) }));
      await rest('POST', `sets/${set}/records`, records, service());
      const headers = { ...bearer(service()), 'Content-Type': 'application/json' };

      const opened = await fetch(`${service().url}/v1/sessions`, { method: 'POST', headers, body: `{"set":"${set}"}` });
      const session = await fetch(new URL(opened.headers.get('Location'), opened.url), { headers });

      assert.equal((await session.json()).size, 3);
    });

    it('passes the sockets of a set and of the relay', async (t) => {
      const { url, adminToken } = service();
      const set = await openSocket(t, `${url}/v1/sets/${await newSet(service())}/socket?access_token=${adminToken}`);
      const relay = await openSocket(t, `${url}/`);
      const note = author('nginx').sign({ kind: 1, created_at: 1, content: place });

      assert.deepEqual([...(await exchange(set, Buffer.of(0x61)))], [0x61]);
      assert.deepEqual(JSON.parse(await exchange(relay, JSON.stringify(['EVENT', note]))), ['OK', note.id, true, '']);
    });

    it('accepts a NIP-98 proof for a path with escapes, and for no other path', async () => {
      const alice = author('alice');
      const set = await newSet(service(), newName('user:alice'));
      const grant = { principalType: 'pubkey', principal: alice.pubkey, capability: 'sync_read', set };
      await rest('POST', 'admin/acl', grant, service());
      const url = `${service().url}/v1/sets/${encodeURIComponent(set)}/records?limit=1`;
      const status = async (signed) => {
        const tags = Object.entries({ u: signed, method: 'GET' });
        const proof = alice.sign({ kind: 27235, created_at: Math.floor(Date.now() / 1000), content: '', tags });
        return (await fetch(url, { headers: { Authorization: `Nostr ${btoa(JSON.stringify(proof))}` } })).status;
      };

      assert.equal(await status(url), 200);
      assert.equal(await status(url.replace('%3A', '%253A')), 401);
      assert.equal(await status(url.replace('/records', '%2Frecords')), 401);
      assert.equal(await status(url.replace('limit=1', 'limit=2')), 401);
    });

    it('leads from the home page to the console and the API explorer, which both work', async (t) => {
      const { url } = service();
      const set = await newSet(service());
      const page = await openPage(t, service());

      await page.goto(`${url}/`);
      await region(page, 'Nostr relay').getByText(`${url.replace('https:', 'wss:')}/`).waitFor();
      await assertFitsTheScreen(page);
      await page.getByRole('link', { name: 'Console' }).click();
      await rowWith(page, set).waitFor();

      await page.goto(`${url}/`);
      await page.getByRole('link', { name: 'API explorer' }).click();
      await page.getByText('/v1/me', { exact: true }).click();
      await page.getByRole('button', { name: 'Try it out' }).click();
      const answer = page.waitForResponse(`${url}/v1/me`);
      await page.getByRole('button', { name: 'Execute' }).click();
      assert.equal((await (await answer).json()).code, 'unauthenticated');
    });

    it('is followed by a live peer that pins its key', (t) =>
      assertFollowsLive(t, service() === proxied ? secure : proxied, service()));
  });
}

describe('nginx with nothing but proxy_pass', () => {
  for (const [feed, first, next] of [
    ['sets/SET/changes', 'ready', 'added'],
    ['catalog/changes?sets=SET', 'reconcile', 'changed'],
  ]) {
    it(`passes on each event of ${feed} as it comes`, async () => {
      const set = await newSet(proxied);
      const response = await fetch(`${origin}/bare/v1/${feed.replace('SET', set)}`, {
        headers: bearer(proxied),
        signal: AbortSignal.timeout(30_000),
      });
      const events = response.body.pipeThrough(new TextDecoderStream()).getReader();
      let text = '';
      const readUntil = async (event) => {
        while (!text.includes(`event:${event}\n`)) text += (await events.read()).value ?? assert.fail(text);
      };

      await readUntil(first);
      await add(proxied, set, 'second');
      await readUntil(next);
      await events.cancel();
    });
  }

  it('passes a key with a slash, if it leaves the prefix to the service', async () => {
    const service = { ...secure, url: `${origin}/base` };
    const set = newName('keyed');
    await rest('PUT', `sets/${set}`, { keyed: true }, service);

    await rest('PUT', `sets/${set}/keys/a%2Fb`, { payload: 'value' }, service);

    assert.equal((await rest('GET', `sets/${set}/keys/a%2Fb`, undefined, service)).key, 'a/b');
  });
});

it('a peer with another pin gets nothing from a service with its own TLS', async (t) => {
  const peer = `admin/peers/${newName('peer')}`;
  const definition = { url: secure.url, sets: [await newSet(secure)], token: secure.adminToken };
  await rest('PUT', peer, { ...definition, tls: { pins: [proxied.pin] } }, proxied);
  t.after(() => rest('DELETE', peer, undefined, proxied));

  await eventually(async () => {
    const { status } = await rest('GET', peer, undefined, proxied);
    assert.ok(status.lastError?.includes(secure.pin), JSON.stringify(status));
  });
  await assert.rejects(rest('GET', `sets/${definition.sets[0]}`, undefined, proxied), /404/);
});
