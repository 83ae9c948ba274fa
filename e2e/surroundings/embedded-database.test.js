import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { appendFile, mkdtemp, readFile, rm, stat } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { it } from 'node:test';
import { promisify } from 'node:util';
import { eventually } from '../support/eventually.js';
import { rest } from '../support/rest.js';
import { JAR, startService } from '../support/service.js';

const run = promisify(execFile);
const BATCH = 100;

async function newFolder(t) {
  const folder = await mkdtemp(join(tmpdir(), 'negentropy-embedded-'));
  t.after(() => rm(folder, { recursive: true, force: true }));
  return folder;
}

function addBatch(service, number) {
  const records = Array.from({ length: BATCH }, (_, i) => ({ timestamp: `${number}`, payload: `${number}/${i}` }));
  return rest('POST', 'sets/orders/records', records, service);
}

async function countRecords(service) {
  const headers = { Authorization: `Bearer ${service.adminToken}`, Accept: 'application/x-ndjson' };
  const lines = await (await fetch(`${service.url}/v1/sets/orders/records`, { headers })).text();
  return lines.trim().split('\n').length;
}

it('a backup taken under writes, unpacked by tar, starts a service with every earlier write', async (t) => {
  const [folder, restoredData] = [await newFolder(t), await newFolder(t)];
  const archive = join(folder, 'backup.tar.gz');
  // It also runs as a user id with no name, as a container may.
  const original = await startService({}, { launcher: ['unshare', '--map-user=54321', '--map-group=54321'] });
  let identity;
  let before = 0;
  try {
    identity = await rest('GET', 'admin/identity', undefined, original);
    while (before < 20) await addBatch(original, before++);
    let done = false;
    const command = ['-XX:TieredStopAtLevel=1', '-jar', JAR, 'backup', '--data-dir', original.dataDir, archive];
    const backup = run('java', command).finally(() => (done = true));
    const writes = async () => {
      for (let batch = before; !done && batch < 2000; batch++) await addBatch(original, batch);
    };
    await Promise.all([backup, writes()]);
  } finally {
    await original.stop();
  }
  assert.equal((await stat(archive)).mode & 0o777, 0o600);

  await run('tar', ['-xzf', archive, '-C', restoredData]);
  const restored = await startService({}, { dataDir: restoredData });
  try {
    const { size } = await rest('GET', 'sets/orders', undefined, restored);
    assert.ok(size > before * BATCH && size % BATCH === 0, `${size} records`);
    assert.equal(await countRecords(restored), size);
    assert.deepEqual(await rest('GET', 'admin/identity', undefined, restored), identity);
  } finally {
    await restored.stop();
  }
});

it('on a full disk the log names the cause, and the database returns once there is space', async (t) => {
  const dataDir = await newFolder(t);
  // The small disk exists only in the service's own mount namespace, and goes when it stops.
  const mount = 'mount -t tmpfs -o size=200m small "$0" && exec "$@"';
  const service = await startService({}, { dataDir, launcher: ['unshare', '-Urm', 'sh', '-c', mount, dataDir] });
  const disk = `/proc/${service.pid()}/root${dataDir}`;
  const fill = () => assert.rejects(appendFile(join(disk, 'filler'), Buffer.alloc(200 << 20)), { code: 'ENOSPC' });
  try {
    await addBatch(service, 0);
    const [postmaster] = (await readFile(join(disk, 'postgres', 'postmaster.pid'), 'utf8')).split('\n');

    await fill();
    process.kill(Number(postmaster), 'SIGQUIT');
    await eventually(async () => {
      // What the server frees as it stops must not be enough to start it.
      await fill();
      assert.match(service.log(), /cannot start[^]*No space left on device/);
    });
    await assert.rejects(addBatch(service, 1), /503/);

    await rm(join(disk, 'filler'));
    await eventually(() => addBatch(service, 1));
    assert.equal(await countRecords(service), 2 * BATCH);
  } finally {
    await service.stop();
  }
});
