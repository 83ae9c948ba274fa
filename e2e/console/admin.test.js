import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { assertFitsTheScreen, cellsOf, HTML, openConsole, region, rowsOf, rowWith } from '../support/console.js';
import { newName, newSet, rest } from '../support/rest.js';
import { numbered } from '../support/vectors.js';

async function grantsOf(principal) {
  const { grants } = await rest('GET', `admin/acl?principalType=key&principal=${principal}`);
  return grants.map(({ capability, set, match }) => [capability, set ?? match]).sort();
}

describe('sessions', () => {
  it('come and go without a reload', async (t) => {
    const set = await newSet(numbered(0, 3));
    const page = await openConsole(t, 'sessions', { viewport: { width: 320, height: 640 } });
    await page.locator('.card').waitFor();

    const { id } = await rest('POST', 'sessions', { set });
    const row = rowWith(page, set);
    assert.deepEqual((await cellsOf(row)).slice(2, 7), ['http', '3', '0', '0 B', '0 B']);
    await assertFitsTheScreen(page);

    await rest('DELETE', `sessions/${id}`);
    await row.waitFor({ state: 'detached' });
  });
});

describe('keys and grants', () => {
  it('a key made in the page opens just the sets granted there, until it is revoked', async (t) => {
    const [granted] = [await newSet(numbered(0, 2)), await newSet(numbered(0, 2))];
    const name = newName(HTML);
    const admin = await openConsole(t, 'access');

    await admin.getByLabel('Name of a new key').fill(name);
    await admin.keyboard.press('Enter');
    const secret = await admin.locator('.secret input:focus').inputValue();
    const [shownName, id] = await cellsOf(rowWith(region(admin, 'API keys'), name));
    assert.equal(shownName, name);
    await admin.getByLabel('Who').selectOption(id);
    await admin.getByLabel('Set or prefix').fill(granted);
    await admin.keyboard.press('Enter');
    const grant = rowWith(region(admin, 'Grants'), name);
    assert.deepEqual(await cellsOf(grant), [name, 'API key', 'sync_read', `set ${granted}`, 'Revoke']);
    assert.equal(await admin.locator('main img, main b').count(), 0);

    const holder = await openConsole(t, 'sets', { token: secret });
    assert.deepEqual(
      (await rowsOf(holder)).map(([set]) => set),
      [granted],
    );
    await holder.getByRole('link', { name: 'Access' }).click();
    assert.match(await holder.getByRole('alert').textContent(), /admin/);

    await admin.getByRole('button', { name: `Revoke the key ${name}` }).click();
    await admin.getByRole('dialog').getByRole('button', { name: 'Revoke' }).click();
    await grant.waitFor({ state: 'detached' });
    await holder.getByRole('link', { name: 'Sets' }).click();
    await holder.getByText('The service no longer accepts that token.').waitFor();
    assert.equal(await holder.evaluate(() => sessionStorage.length), 0);
  });

  it('grants each user sets of its own, under a quota', async (t) => {
    const set = `${newName('app')}:{principal}:*`;
    const page = await openConsole(t, 'access', { viewport: { width: 320, height: 640 } });

    await page.getByLabel('Kind').selectOption('subject');
    await page.getByLabel('Who').fill('*');
    await page.getByLabel('May').selectOption('sync_write');
    assert.equal(await page.getByLabel('Bytes for each user').count(), 0);
    await page.getByLabel('Set or prefix').fill(set);
    await page.getByLabel('Bytes for each user').fill('500');
    await assertFitsTheScreen(page);
    await page.keyboard.press('Enter');

    const cells = await cellsOf(rowWith(region(page, 'Grants'), set));
    assert.deepEqual(cells, ['each user', 'JWT subject', 'sync_write', `set ${set}, up to 500 B in 100 sets`, 'Revoke']);
  });

  it('grants replicate on a filter, never on a set', async (t) => {
    const { id, name } = await rest('POST', 'admin/keys', { name: newName('replica') });
    const page = await openConsole(t, 'access');

    await page.getByLabel('Who').selectOption(id);
    await page.getByLabel('May').selectOption('replicate');
    assert.equal(await page.getByLabel('Set or prefix').count(), 0);
    await page.getByLabel('Filter').fill('{}');
    await page.keyboard.press('Enter');

    await rowWith(region(page, 'Grants'), name).waitFor();
    assert.deepEqual(await grantsOf(id), [['replicate', {}]]);
  });

  it('grants events by filter and admin, and revokes only when confirmed', async (t) => {
    const { id, name } = await rest('POST', 'admin/keys', { name: newName('worker') });
    const page = await openConsole(t, 'access', { viewport: { width: 320, height: 640 } });
    const grants = rowWith(region(page, 'Grants'), name);
    const submit = () => page.getByRole('button', { name: 'Grant', exact: true }).click();

    await page.getByLabel('Who').selectOption(id);
    await page.getByRole('combobox', { name: 'On', exact: true }).selectOption('Events');
    await page.getByLabel('Filter').fill('kinds: 5000');
    await submit();
    assert.match(await page.getByRole('alert').textContent(), /must be JSON/);
    await page.getByLabel('Filter').fill('{"kinds": [5000]}');
    await submit();
    await grants.waitFor();

    await page.getByLabel('Who').selectOption(id);
    await page.getByLabel('May').selectOption('admin');
    await submit();
    await grants.nth(1).waitFor();
    const both = [
      ['admin', undefined],
      ['sync_read', { kinds: [5000] }],
    ];
    assert.deepEqual(await grantsOf(id), both);
    await assertFitsTheScreen(page);

    await page.getByRole('button', { name: `Revoke sync_read on events {"kinds":[5000]} from ${name}` }).press('Enter');
    await page.keyboard.press('Escape');
    await page.getByRole('button', { name: `Revoke admin on everything from ${name}` }).press('Enter');
    for (const key of ['Tab', 'Enter']) await page.keyboard.press(key);
    await grants.nth(1).waitFor({ state: 'detached' });
    assert.deepEqual(await grantsOf(id), both.slice(1));
  });
});
