// Each peer is the service itself, reached over a wire that can rename a set or fall silent.
import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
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
