// Most peers are the service itself, reached over a wire that can rename a set or fall silent.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { describe, it } from 'node:test';
import { WebSocketServer } from 'ws';
import { author } from '../support/author.js';
import { assertFitsTheScreen, cellsOf, openConsole, region, rowWith } from '../support/console.js';
import { ADMIN_TOKEN, newName, newSet, rest, SERVICE_URL } from '../support/rest.js';
import { numbered } from '../support/vectors.js';
import { startWire } from '../support/wire.js';

/** Defines a peer that is stopped, so that its only runs are those that the test asks for. */
async function newPeer(t, set, wireOptions, settings) {
  const wire = await startWire(SERVICE_URL, wireOptions);
  const id = newName('peer');
  const fixed = { token: ADMIN_TOKEN, enabled: false, interval: '1h', tls: { mode: 'plaintext' } };
  await rest('PUT', `admin/peers/${id}`, { url: wire.url, sets: [set], ...fixed, ...settings });
  t.after(() => rest('DELETE', `admin/peers/${id}`).finally(wire.cut));
  return id;
}

/** Starts a relay that holds nothing and takes nothing, and returns its URL. */
async function startRefusingRelay(t) {
  const server = createServer((_request, response) => response.end('{"supported_nips":[1]}'));
  new WebSocketServer({ server }).on('connection', (socket) => {
    socket.on('message', (data) => {
      const [verb, subject] = JSON.parse(data);
      if (verb === 'REQ') socket.send(JSON.stringify(['EOSE', subject]));
      if (verb === 'EVENT') socket.send(JSON.stringify(['OK', subject.id, false, 'restricted: members only']));
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  t.after(() => server.close());
  return `ws://127.0.0.1:${server.address().port}`;
}

describe('a peer', () => {
  it('syncs on request, and its history shows what moved', async (t) => {
    const [ours, theirs] = [await newSet(numbered(0, 10)), await newSet(numbered(3, 15))];
    const id = await newPeer(t, ours, { rename: [ours, theirs] }, { direction: 'both' });
    const page = await openConsole(t, 'peers');
    assert.deepEqual((await cellsOf(rowWith(page, id))).slice(1), ['stopped', 'both', 'Never', 'Sync now']);

    await page.getByRole('link', { name: id }).click();
    await page.getByText('No runs yet').waitFor();
    await page.getByRole('button', { name: 'Sync now' }).press('Enter');

    const run = await cellsOf(rowWith(region(page, 'Runs'), 'succeeded'));
    assert.deepEqual(run.slice(1, 4), ['manual', 'succeeded', '5 accepted, 3 sent']);
    assert.equal((await rest('GET', `sets/${ours}`)).size, 15);
    assert.equal(await page.locator(':focus').textContent(), 'Sync now', 'the redraws keep the focus');
  });

  it('shows why it is failing, and can be started and stopped', async (t) => {
    const id = await newPeer(t, await newSet([]), {}, { token: 'revoked' });
    const page = await openConsole(t, `peer?id=${id}`, { viewport: { width: 320, height: 640 } });

    await page.getByRole('button', { name: 'Start' }).click();
    await region(page, 'Status').getByText('failing', { exact: true }).waitFor();

    const { status } = await rest('GET', `admin/peers/${id}`);
    await region(page, 'Status').getByText(status.reason).first().waitFor();
    await rowWith(region(page, 'Runs'), 'failed').first().waitFor();
    await assertFitsTheScreen(page);

    await page.getByRole('button', { name: 'Stop' }).click();
    await page.getByRole('dialog').getByRole('button', { name: 'Stop' }).click();
    await region(page, 'Status').getByText('stopped', { exact: true }).waitFor();
  });

  it('that refuses our events has its run shown as incomplete, with the reason', async (t) => {
    const writer = author(newName('writer'));
    await rest('POST', 'events', writer.sign({ kind: 1, created_at: 1, content: '' }));
    const id = newName('peer');
    const fields = { direction: 'push', filters: [{ authors: [writer.pubkey] }], tls: { mode: 'plaintext' } };
    await rest('PUT', `admin/peers/${id}`, { url: await startRefusingRelay(t), interval: '1h', ...fields });
    t.after(() => rest('DELETE', `admin/peers/${id}`));
    const page = await openConsole(t, `peer?id=${id}`);

    await region(page, 'Status').getByText('failing', { exact: true }).waitFor();
    await rowWith(region(page, 'Runs'), 'incomplete').getByText('restricted: members only').waitFor();
  });

  it('that never answers has its run aborted from the page', async (t) => {
    const id = await newPeer(t, await newSet([]), { muted: true });
    const page = await openConsole(t, 'peers');

    await page.getByRole('button', { name: `Sync now with ${id}` }).click();
    await rowWith(page, 'running').getByRole('button', { name: 'Abort' }).click();

    await region(page, 'Runs').getByText('aborted', { exact: true }).waitFor();
    const { runs } = await rest('GET', `admin/peers/${id}/runs`);
    assert.deepEqual(
      runs.map(({ state }) => state.outcome.type),
      ['aborted'],
    );
  });
});
