import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { after, before, describe, it } from 'node:test';

const ROOT = join(import.meta.dirname, '../..');
const TSC = join(ROOT, 'e2e/node_modules/.bin/tsc');

const USE = `
import { RemoteSet, versionId, type SetRecord } from 'negentropy-service-client';
import { NegentropyError, Store, type Problem, type Status } from 'negentropy-service-client/store';

type Todo = { title: string };
const todos = await Store.open<Todo>('https://sync.example/v1/sets/todos', { token: async () => 'token', secret: 's' });
await todos.put('17', { title: 'Buy milk' });
export const title: string | undefined = (await todos.get('17'))?.title;
export const titles: string[] = (await todos.list({ prefix: '1' })).map(({ value }) => value.title);
export const status: Status = todos.status;
export const problems: Problem<Todo>[] = await todos.problems();
export const unsubscribe: () => void = todos.subscribe((keys) => keys.map((key) => key.length));
await todos.sync().catch((error) => error instanceof NegentropyError && error.code.length);

const set = new RemoteSet('https://sync.example/v1/sets/todos', { token: 'token' });
await set.push([{ key: '17', deleted: true }]);
export const records: SetRecord[] = (await set.pull([versionId({ key: '17', timestamp: 1n, payload: '' })])).records;

// @ts-expect-error: the value is not a Todo
await todos.put('18', { name: 'Call Ada' });
// @ts-expect-error: an ordinary record needs an id and a timestamp
await set.push([{ payload: 'Call Ada' }]);
// @ts-expect-error: there is no such state
status.state === 'asleep';
`;

describe('the npm package', () => {
  const app = mkdtempSync(join(tmpdir(), 'negentropy-app-'));

  function run(command, args, cwd = app) {
    const { status, stdout, stderr } = spawnSync(command, args, { cwd, encoding: 'utf8' });
    assert.equal(status, 0, `${command} ${args.join(' ')}\n${stdout}${stderr}`);
    return stdout;
  }

  before(() => {
    rmSync(join(ROOT, 'target/types'), { recursive: true, force: true });
    run('npm', ['pack', '--pack-destination', app], ROOT);
    const [archive] = readdirSync(app);
    writeFileSync(join(app, 'package.json'), '{"type": "module"}');
    run('npm', ['install', '--offline', '--no-audit', '--no-fund', `./${archive}`]);
  });

  after(() => rmSync(app, { recursive: true, force: true }));

  it('installs with no dependencies, and both modules load', () => {
    const script = `
      import * as module from 'negentropy-service-client';
      import * as store from 'negentropy-service-client/store';
      console.log(typeof module.RemoteSet, typeof store.Store.open, module.NegentropyError === store.NegentropyError);`;

    assert.equal(run(process.execPath, ['--input-type=module', '--eval', script]), 'function function true\n');
    const installed = readdirSync(join(app, 'node_modules')).filter((name) => !name.startsWith('.'));
    assert.deepEqual(installed, ['negentropy-service-client']);
  });

  it('has declarations that accept a right use and refuse wrong ones', () => {
    writeFileSync(join(app, 'use.ts'), USE);

    run(TSC, ['--strict', '--noEmit', '--module', 'nodenext', '--target', 'es2022', 'use.ts']);
  });
});
