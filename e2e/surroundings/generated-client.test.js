// Generates a TypeScript client from openapi.yaml, compiles it together with client-calls.ts, and runs that.
import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { copyFile, mkdtemp, rm } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { it } from 'node:test';
import { promisify } from 'node:util';
import { author } from '../support/author.js';
import { ADMIN_TOKEN, newName, SERVICE_URL } from '../support/rest.js';

const GENERATOR = 'org.openapitools:openapi-generator-cli:7.27.0';
const ROOT = join(import.meta.dirname, '..', '..');

/** Runs a program, and fails with all that it printed. */
const run = (cwd, program, ...options) =>
  promisify(execFile)(program, options, { cwd, maxBuffer: 1 << 26 }).catch((error) =>
    assert.fail(`${error.message}\n${error.stdout}`),
  );

it('a generated TypeScript client compiles, and calls the service', async (t) => {
  const folder = await mkdtemp(join(tmpdir(), 'negentropy-client-'));
  t.after(() => rm(folder, { recursive: true }));
  const download = [`-Dartifact=${GENERATOR}`, `-DoutputDirectory=${folder}`, '-Dmdep.stripVersion'];
  await run(ROOT, 'mvn', '--batch-mode', '--quiet', 'dependency:copy', ...download);
  const generate = ['generate', '-g', 'typescript-fetch', '-i', join(ROOT, 'openapi.yaml'), '-o', 'client'];
  await run(folder, 'java', '-XX:TieredStopAtLevel=1', '-jar', 'openapi-generator-cli.jar', ...generate);
  await copyFile(join(import.meta.dirname, 'client-calls.ts'), join(folder, 'calls.ts'));
  const compile = ['--strict', '--target', 'es2022', '--module', 'nodenext', 'calls.ts'];
  await run(folder, join(ROOT, 'e2e/node_modules/.bin/tsc'), ...compile);
  const { makeCalls } = createRequire(import.meta.url)(join(folder, 'calls.js'));
  const writer = author(newName('generated'));
  const notes = [1, 2].map((time) => writer.sign({ kind: 1, created_at: time, content: 'note' }));

  const results = await makeCalls(SERVICE_URL, ADMIN_TOKEN, newName('generated'), notes);

  assert.deepEqual(results, {
    added: 2,
    size: 2,
    payloads: ['a', 'b'],
    onlyInSet: ['b'],
    reply: [0x61],
    accepted: [true, true],
    counts: [2, 1],
    outcome: 'succeeded',
    refusal: 'set_not_found',
  });
});
