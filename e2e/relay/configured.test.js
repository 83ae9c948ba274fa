// What needs a relay with settings of its own: Nostrify, which has no sync, and the example policy.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { after, before, describe, it } from 'node:test';
import { NRelay1 } from '@nostrify/nostrify';
import WebSocket from 'ws';
import { author } from '../support/author.js';
import { startService } from '../support/service.js';

const JAR = resolve(process.env.NEGENTROPY_JAR || join(import.meta.dirname, '../../target/negentropy.jar'));
const EXAMPLE = join(import.meta.dirname, '../../examples/policy/NoReactions.java');

globalThis.WebSocket = WebSocket;

/** Builds the example as docs/security.md says, and returns the folder that holds its jar. */
function buildExample(cwd) {
  const run = (command, ...parameters) => execFileSync(command, parameters, { cwd });
  run('jar', '--extract', '--file', JAR, 'BOOT-INF');
  run('javac', '-cp', 'BOOT-INF/classes:BOOT-INF/lib/*', '-d', 'classes', EXAMPLE);
  mkdirSync(join(cwd, 'policies'));
  run('jar', '--create', '--file', 'policies/no-reactions.jar', '-C', 'classes', '.');
  return join(cwd, 'policies');
}

// A relay that is given by its URL has no jar to start.
describe('a relay without NIP-67, with search and a policy jar', { skip: !process.env.SERVICE_URL }, () => {
  const alice = author('nostrify');
  const mine = { authors: [alice.pubkey] };
  const options = () => ({ signal: AbortSignal.timeout(30_000) });
  let folder, service, relay;

  before(async () => {
    folder = mkdtempSync(join(tmpdir(), 'negentropy-policy-'));
    service = await startService({
      'negentropy.relay.disabled-nips': 67,
      'negentropy.relay.search-kinds': 1,
      'negentropy.policy-dir': buildExample(folder),
    });
    relay = new NRelay1(service.relayUrl, { backoff: false, auth: authenticate });
  });

  after(async () => {
    await relay?.close();
    await service?.stop();
    rmSync(folder, { recursive: true, force: true });
  });

  async function authenticate(challenge) {
    const tags = [['relay', service.relayUrl], ['challenge', challenge]];
    return alice.sign({ kind: 22242, created_at: Math.floor(Date.now() / 1000), content: '', tags });
  }

  it('lets Nostrify publish, query, count and search', async () => {
    const notes = ['Ramen in 東京', 'A walk'].map((content, i) => alice.sign({ kind: 1, created_at: 9 - i, content }));
    const found = async (filter) => (await relay.query([filter], options())).map((event) => event.id);

    for (const note of notes) await relay.event(note, options());

    assert.deepEqual(await found(mine), [notes[0].id, notes[1].id]);
    assert.deepEqual(await found({ search: 'RAMEN 東京' }), [notes[0].id]);
    assert.equal((await relay.count([mine], options())).count, 2);
  });

  it('lets Nostrify authenticate, and follow new events', async () => {
    const note = alice.sign({ kind: 1, created_at: 20, content: 'Only from me', tags: [['-']] });

    for await (const [type, , event] of relay.req([{ ...mine, since: 20 }], options())) {
      if (type === 'EVENT') return assert.equal(event.id, note.id);
      await relay.event(note, options());
    }
    assert.fail('The subscription ended');
  });

  it('applies the policy', async () => {
    const reaction = alice.sign({ kind: 7, created_at: 1, content: '+' });

    await assert.rejects(relay.event(reaction, options()), /blocked: Reactions are not accepted/);
  });

  it('agrees on compression with ws', async () => {
    const socket = new WebSocket(service.relayUrl);
    await once(socket, 'open');
    socket.close();

    assert.equal(socket.extensions, 'permessage-deflate');
  });
});
