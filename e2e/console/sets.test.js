import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { assertFitsTheScreen, figuresOf, HTML, openConsole, region, rowsOf, signIn } from '../support/console.js';
import { ADMIN_TOKEN, newKeyedSet, newName, newSet, rest } from '../support/rest.js';
import { idsOnlyIn, numbered, sha256 } from '../support/vectors.js';

const labelsOf = (links) => links.evaluateAll((all) => all.map((link) => link.ariaLabel));

describe('signing in', () => {
  it('refuses a wrong token, keeps the right one for the tab alone, and forgets it', async (t) => {
    const page = await openConsole(t, 'compare', { token: null });
    const stored = () => page.evaluate(() => [Object.values(sessionStorage), localStorage.length, document.cookie]);

    await signIn(page, 'wrong');
    assert.match(await page.getByRole('alert').textContent(), /token|credential/i);
    assert.deepEqual(await stored(), [[], 0, '']);

    await signIn(page, ADMIN_TOKEN);
    await page.getByRole('heading', { name: 'Compare' }).waitFor();
    await page.reload();
    await page.getByRole('heading', { name: 'Compare' }).waitFor();
    assert.deepEqual(await stored(), [[ADMIN_TOKEN], 0, '']);
    assert.match(page.url(), /\/console\/#\/compare$/);

    await page.getByRole('button', { name: 'Sign out' }).click();
    await page.getByLabel('Token').waitFor();
    assert.deepEqual(await stored(), [[], 0, '']);
  });
});

describe('sets', () => {
  it('are listed with their figures and a picture, a page at a time', async (t) => {
    const prefix = newName('list');
    const names = Array.from({ length: 26 }, (_, i) => `${prefix}.${10 + i}`);
    for (const name of names) await rest('POST', `sets/${name}/records`, name === names[0] ? numbered(0, 1200) : []);
    const { fingerprint } = await rest('GET', `sets/${names[0]}`);
    const page = await openConsole(t, `sets?after=${prefix}`);

    await page.locator('.sparkline').waitFor();
    const rows = await rowsOf(page);
    assert.deepEqual(rows[0], [names[0], '', '1,200', '46.9 KiB', fingerprint]);
    assert.deepEqual(
      rows.map(([name]) => name),
      names.slice(0, 25),
    );

    await page.getByRole('link', { name: 'Next page' }).click();
    await page.getByRole('link', { name: names[25] }).click();
    await page.getByText('This set has no records').waitFor();
  });

  it('show payloads and names as text, never as markup', async (t) => {
    const long = HTML.repeat(10);
    const name = await newSet([
      { timestamp: '2026-03-04T05:06:07Z', payload: HTML },
      { timestamp: 1772600768000000000n, payload: long },
      { timestamp: 2n ** 64n - 2n, payloadBase64: '/wD+' },
    ]);
    const page = await openConsole(t, `set?name=${name}`);

    const [first, second, third] = await rowsOf(page);
    assert.deepEqual(first, ['2026-03-04 05:06:07 UTC', sha256(HTML), HTML]);
    assert.deepEqual([second[0], second[2].endsWith(long)], ['2026-03-04 05:06:08 UTC', true]);
    assert.deepEqual([third[0], third[2]], ['18446744073709551614', 'Binary, 3 B/wD+']);
    assert.equal(await page.locator('main img, main b').count(), 0);

    await page.goto(page.url().replace(name, encodeURIComponent(HTML)));
    await page.getByRole('alert').waitFor();
    assert.equal(await page.getByRole('heading', { level: 1 }).textContent(), HTML);
    assert.equal(await page.locator('main img, main b').count(), 0);
  });

  it('show that they are keyed, with their keys as text and their deletions', async (t) => {
    const name = await newKeyedSet([
      { key: HTML, timestamp: 1, payload: 'Deleted' },
      { key: 'todo/17', timestamp: 2, deleted: true },
    ]);
    const [kept, deletion] = (await rest('GET', `sets/${name}/records`)).records;
    const expected = [
      [HTML, '1', kept.id, 'Deleted'],
      ['todo/17', '2', deletion.id, 'Deleted'],
    ];
    const page = await openConsole(t, `sets?after=${name.slice(0, -1)}`);

    assert.equal((await rowsOf(page))[0][0], `${name} Keyed`);
    await page.getByRole('link', { name }).click();
    await page.getByText('This set is keyed').waitFor();
    assert.deepEqual(await rowsOf(region(page, 'Records')), expected);
    const badges = (row) => page.locator('tbody tr').nth(row).locator('.badge').count();
    assert.deepEqual([await badges(0), await badges(1)], [0, 1], 'A payload must not pass for a deletion');
    assert.equal(await page.locator('main img, main b').count(), 0);

    await page.goto(page.url().replace(/#.*/, `#/compare?a=${name}&b=${await newKeyedSet()}`));
    await page.getByText(`2 records only in ${name}`).waitFor();
    assert.deepEqual(
      await rowsOf(page),
      expected.map((row) => [name, ...row]),
    );
    assert.equal(await page.locator('main img, main b').count(), 0);
  });

  it('are zoomed into and paged through by keyboard alone', async (t) => {
    const page = await openConsole(t, `set?name=${await newSet(numbered(0, 1920))}`);
    await region(page, 'Records over time').getByRole('group').waitFor();

    for (const key of ['Tab', 'Tab', 'Tab', 'ArrowRight', 'ArrowRight']) await page.keyboard.press(key);
    assert.equal(await page.locator('.readout').textContent(), '60 to 89: 30 records');
    await page.keyboard.press('Enter');
    await page.getByText('Zoomed in to 30 records').waitFor();
    assert.equal((await rowsOf(page))[0][0], '60');

    await page.getByRole('button', { name: 'Next page' }).press('Enter');
    await page.getByRole('button', { name: 'Previous page' }).waitFor();
    assert.deepEqual(
      (await rowsOf(page)).map(([, id]) => id),
      numbered(80, 90).map(({ id }) => id),
    );
    await page.keyboard.press('Tab');
    assert.equal(await page.locator(':focus').textContent(), 'Previous page');
  });

  it('say what went wrong, and load when tried again', async (t) => {
    const name = newName('late');
    const page = await openConsole(t, `set?name=${name}`);
    await page.getByRole('alert').getByText(`There is no set named ${name}`).waitFor();
    await rest('POST', `sets/${name}/records`, numbered(0, 3));

    await page.context().setOffline(true);
    await page.getByRole('button', { name: 'Try again' }).click();
    await page.getByRole('alert').getByText('The service cannot be reached.').waitFor();
    await page.context().setOffline(false);
    await page.getByRole('button', { name: 'Try again' }).click();

    assert.equal((await figuresOf(page)).Records, '3');
  });
});

describe('comparing', () => {
  it('marks the spans that differ and lists their records, though the sets start apart', async (t) => {
    const all = numbered(0, 640);
    const extra = { timestamp: 305n, payload: HTML };
    const [a, b] = [await newSet(all), await newSet([...all.slice(1), extra])];
    const page = await openConsole(t, `compare?a=${a}`);

    await page.getByLabel('Second set').fill(b);
    await page.keyboard.press('Enter');
    await page.getByText('Ids differ in 2 of 64 spans').waitFor();

    const marked = page.getByRole('link', { name: 'different ids' });
    assert.deepEqual(await labelsOf(marked), [
      '0 to 9: 10 and 9 records, different ids',
      '300 to 309: 10 and 11 records, different ids',
    ]);
    const extraRow = [b, '305', sha256(HTML), HTML];
    assert.deepEqual(await rowsOf(page), [[a, '0', all[0].id, 'None'], extraRow]);

    await marked.last().click();
    await page.getByText('and 1 more outside this span').waitFor();
    assert.deepEqual(await rowsOf(page), [extraRow]);
  });

  it('finds a changed payload that fingerprints cannot see', async (t) => {
    const [item] = numbered(5, 6);
    const [a, b] = [await newSet([{ ...item, payload: 'paid' }]), await newSet([{ ...item, payload: 'void' }])];
    const page = await openConsole(t, `compare?a=${a}&b=${b}`);

    assert.deepEqual(await rowsOf(page), [
      [a, '5', item.id, 'paid'],
      [b, '5', item.id, 'void'],
    ]);
  });

  it('claims nothing from the fingerprints of row numbers, and says why', async (t) => {
    const rows = (...numbers) => numbers.map((n) => ({ id: `${n}`.padStart(64, '0') }));
    const [a, b] = [await newSet(rows(1, 4)), await newSet(rows(2, 3))];
    const page = await openConsole(t, `compare?a=${a}&b=${b}`);

    await page.getByText('Spans cannot be compared').waitFor();
    await page.getByText(`2 records only in ${a}, 2 records only in ${b}`).waitFor();
    await page.goto(page.url().replace(/#.*/, `#/set?name=${a}`));
    await page.getByText('use the SHA-256 of each key').waitFor();
  });

  it('reaches every difference among records that have no timestamps', async (t) => {
    const items = numbered(0, 230).map(({ id }) => ({ id }));
    const page = await openConsole(t, `compare?a=${await newSet(items)}&b=${await newSet([])}`);

    await page.getByRole('button', { name: 'Show more' }).click();

    await page.getByRole('button', { name: 'Show more' }).waitFor({ state: 'detached' });
    assert.deepEqual((await rowsOf(page)).map(([, , id]) => id).sort(), idsOnlyIn(items, []));
  });

  it('reads large sets only when asked, and claims nothing until then', async (t) => {
    const large = await newSet(numbered(0, 17).map((item) => ({ ...item, payload: 'x'.repeat(1_000_000) })));
    const page = await openConsole(t, `compare?a=${large}&b=${large}`);

    await page.getByText('Records not compared yet').waitFor();
    await page.getByRole('button', { name: 'List the differences' }).click();

    await page.getByText('No differences').waitFor();
  });

  it('says so when there is nothing to show', async (t) => {
    const page = await openConsole(t, `compare?a=${await newSet([])}&b=${await newSet([])}`);

    await page.getByText('Both sets are empty').waitFor();
    await page.getByText('No differences').waitFor();
  });
});

describe('a reconciliation in the page', () => {
  async function run(page, fields) {
    for (const [label, value] of Object.entries(fields)) await page.getByLabel(label, { exact: true }).fill(value);
    await page.getByRole('button', { name: 'Run' }).click();
  }

  it('is drawn round by round, and finds the exact ids', async (t) => {
    const ours = numbered(0, 12_000);
    const theirs = numbered(2, 12_001);
    const page = await openConsole(t, `reconcile?set=${await newSet(theirs)}`);

    await run(page, { 'Copy from': await newSet(ours), Lose: '0', Invent: '0' });

    const rows = await rowsOf(page);
    const idsIn = (side) => rows.flatMap(([holder, id]) => (holder === side ? [id] : [])).sort();
    assert.deepEqual(idsIn('The page'), idsOnlyIn(ours, theirs));
    assert.deepEqual(idsIn('The set'), idsOnlyIn(theirs, ours));
    const figures = await figuresOf(page);
    assert.deepEqual([figures.Rounds, figures['Sending every id']], ['2', '375 KiB']);
    const rounds = region(page, 'Rounds');
    assert.deepEqual(await rounds.locator('h3').allTextContents(), ['Round 11 difference found', 'Round 22 differences found']);
    assert.equal(await rounds.locator('.strip').first().locator('rect.fingerprint').count(), 16);
  });

  it('finds as many as the page lost and invented, and writes nothing', async (t) => {
    const name = await newSet(numbered(0, 500));
    const before = await rest('GET', `sets/${name}`);
    const page = await openConsole(t, `reconcile?set=${name}`);

    await run(page, { Lose: '7', Invent: '4' });

    const figures = await figuresOf(page);
    assert.deepEqual([figures['Only in the page'], figures['Only in the set']], ['4', '7']);
    assert.deepEqual(await rest('GET', `sets/${name}`), before);
  });

  it('shows a refusal and no result', async (t) => {
    const page = await openConsole(t, 'reconcile?set=missing');

    await run(page, { 'Copy from': await newSet(numbered(0, 5)) });

    assert.equal(await page.getByRole('alert').textContent(), 'There is no set named missing');
    assert.equal(await page.locator('.figures, .rounds').count(), 0);
  });
});

it('the views of sets fit a narrow screen, whatever the names and payloads', async (t) => {
  const prefix = 'w'.repeat(119);
  const [a, b] = [await newSet([{ payload: 'W'.repeat(150) }], prefix), await newSet(numbered(0, 99), prefix)];
  for (const view of [`sets?after=${prefix}`, `set?name=${a}`, `compare?a=${a}&b=${b}`, `reconcile?set=${b}`]) {
    const page = await openConsole(t, view, { viewport: { width: 320, height: 640 } });
    if (view.startsWith('reconcile')) await page.getByRole('button', { name: 'Run' }).click();
    await rowsOf(page);
    await assertFitsTheScreen(page);
  }
});
