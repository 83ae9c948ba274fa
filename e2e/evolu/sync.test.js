// Each scenario has an Evolu 7 and an Evolu 8 device: on two replicas, and then on two peered instances.
import assert from 'node:assert/strict';
import { mkdtemp, readFile, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { after, before, describe, test } from 'node:test';
import { eventually } from '../support/eventually.js';
import { startService } from '../support/service.js';
import { newSecret, startDevice } from './device.js';

const SETTINGS = { 'negentropy.evolu.enabled': true, 'negentropy.evolu.quota': '8MB' };
const services = {};
let dataDir;

async function rest(service, method, path, body) {
  const response = await fetch(`${service.url}/v1/${path}`, {
    method,
    headers: { Authorization: `Bearer ${service.adminToken}`, 'Content-Type': 'application/json' },
    body: JSON.stringify(body),
  });
  const text = await response.text();
  assert.ok(response.ok, `${method} ${path} gave ${response.status} ${text}`);
  return text && JSON.parse(text);
}

const numbered = (prefix, count) => Array.from({ length: count }, (_, i) => `${prefix} ${i}`);

before(async () => {
  dataDir = await mkdtemp(join(tmpdir(), 'negentropy-e2e-'));
  services.first = await startService({ ...SETTINGS, 'negentropy.data-dir': dataDir });
  const port = (await readFile(join(dataDir, 'postgres', 'postmaster.pid'), 'utf8')).split('\n')[3];
  services.replica = await startService({
    ...SETTINGS,
    'spring.r2dbc.url': `r2dbc:postgresql://127.0.0.1:${port}/postgres`,
    'spring.r2dbc.username': 'postgres',
    'spring.r2dbc.password': (await readFile(join(dataDir, 'postgres-password'), 'utf8')).trim(),
  });
  services.peer = await startService(SETTINGS);
});

after(async () => {
  for (const service of Object.values(services).reverse()) await service.stop();
  await rm(dataDir, { recursive: true, force: true, maxRetries: 5 });
});

/** Defines the scenarios, for devices on the first service and on the named one. */
function scenarios(second) {
  const startPair = (t, secret) =>
    Promise.all([startDevice(t, 7, services.first, secret), startDevice(t, 8, services[second], secret)]);

  test('live edits reach the other device', async (t) => {
    const [seven, eight] = await startPair(t, newSecret());

    await seven.run('add', ['milk', 'eggs']);
    await eight.shows(['milk', 'eggs']);
    await eight.run('rename', 'milk', 'oat milk');
    await seven.shows(['oat milk', 'eggs']);
    await seven.run('remove', 'eggs');
    await eight.shows(['oat milk']);

    // The first response, two to its own writes, and one broadcast. Its own changes were not sent back.
    assert.equal((await seven.run('receivedSizes')).length, 4);
    const { size } = await rest(services.first, 'GET', `sets/${seven.set}`);
    assert.equal(size, 5, 'the write key and four changes');
  });

  test('edits made offline are merged', async (t) => {
    const devices = await startPair(t, newSecret());
    const [seven, eight] = devices;
    const shared = numbered('shared', 600);
    await eight.run('add', shared);
    await seven.shows(shared);

    for (const device of devices) await device.run('setOnline', false);
    await seven.run('add', numbered('seven', 40));
    await seven.run('rename', 'shared 0', 'earlier');
    await seven.shows(['earlier', ...shared.slice(1), ...numbered('seven', 40)]);
    await eight.run('add', numbered('eight', 40));
    await eight.run('rename', 'shared 0', 'later');
    await eight.shows(['later', ...shared.slice(1), ...numbered('eight', 40)]);
    for (const device of devices) await device.run('setOnline', true);

    const merged = ['later', ...shared.slice(1), ...numbered('seven', 40), ...numbered('eight', 40)];
    for (const device of devices) await device.shows(merged);
  });

  test('new devices catch up through several full messages', async (t) => {
    const secret = newSecret();
    const [seven, eight] = await startPair(t, secret);
    const titles = [...numbered('seven', 200), ...numbered('eight', 200)];
    await seven.run('add', numbered('seven', 200), 10_000);
    await eight.run('add', numbered('eight', 200), 10_000);
    for (const device of [seven, eight]) await device.shows(titles);

    for (const device of await startPair(t, secret)) {
      await device.shows(titles);
      const sizes = await device.run('receivedSizes');
      assert.ok(sizes.filter((size) => size > 900_000).length >= 4, `${sizes}`);
      assert.ok(Math.max(...sizes) <= 1_000_000, `${sizes}`);
    }
  });

  test('a wrong write key is refused where the right one was never used', async (t) => {
    const secret = newSecret();
    const owner = await startDevice(t, 8, services.first, secret);
    await owner.run('add', ['true']);

    for (const major of [7, 8]) {
      const reader = await startDevice(t, major, services[second], secret, { wrongKey: true });
      await reader.shows(['true']);
      await reader.run('add', ['forged']);
      await reader.reports('ProtocolWriteKeyError');
    }

    assert.equal((await rest(services[second], 'GET', `sets/${owner.set}`)).size, 2);
  });

  test('a write over the quota is refused, and is sent again once an admin has raised it', async (t) => {
    const devices = await startPair(t, newSecret());
    const setQuota = async (quotaBytes) => {
      for (const name of ['first', second]) await rest(services[name], 'PUT', `sets/${devices[0].set}`, { quotaBytes });
    };
    await setQuota(5000);

    for (const [i, device] of devices.entries()) {
      await device.run('add', [`large ${i}`], 6000);
      await device.reports('ProtocolQuotaError');
    }
    assert.equal((await rest(services.first, 'GET', `sets/${devices[0].set}`)).size, 0);

    await setQuota(null);
    for (const device of devices) for (const online of [false, true]) await device.run('setOnline', online);
    for (const device of devices) await device.shows(numbered('large', 2));
  });
}

describe('on two replicas', () => {
  scenarios('replica');

  test('devices upload everything again after an admin deletes their owner', async (t) => {
    for (const major of [7, 8]) {
      const device = await startDevice(t, major, services.replica, newSecret());
      const stored = async () => assert.equal((await rest(services.first, 'GET', `sets/${device.set}`)).size, 101);
      await device.run('add', numbered('todo', 100));
      await eventually(stored);

      await rest(services.first, 'DELETE', `sets/${device.set}`);

      await eventually(stored);
    }
  });
});

describe('on two peered instances', () => {
  before(() =>
    rest(services.peer, 'PUT', 'admin/peers/first', {
      url: services.first.url,
      token: services.first.adminToken,
      sets: ['evolu:*'],
      direction: 'both',
      live: true,
      tls: { mode: 'plaintext' },
    }),
  );

  scenarios('peer');
});
