// The store in Chromium, imported from the service, in a secure context and on plain http.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { describe, it } from 'node:test';
import { appUrl, browser } from '../support/blank-app.js';
import { PLAIN_HOST } from '../support/browser.js';
import { eventually } from '../support/eventually.js';
import { ADMIN_TOKEN, newKeyedSet, newName, rest, SERVICE_URL } from '../support/rest.js';

async function newProfile(t) {
  const profile = await browser.newContext();
  t.after(() => profile.close());
  return profile;
}

/** Opens a tab whose `feeds` are the change feeds that it has open. */
async function openTab(profile, host) {
  const tab = await profile.newPage();
  tab.feeds = new Set();
  tab.on('request', (request) => request.url().endsWith('/changes') && tab.feeds.add(request));
  for (const event of ['requestfinished', 'requestfailed']) tab.on(event, (request) => tab.feeds.delete(request));
  await tab.goto(appUrl(host));
  return tab;
}

/** Opens the store as the global `store`, and returns the code of the error if that fails. */
function openStore(tab, set, secret) {
  return tab.evaluate(
    async ([service, set, options]) => {
      const { Store } = await import(`${service}/client/store.js`);
      try {
        window.store = await Store.open(`${service}/v1/sets/${set}`, options);
      } catch (error) {
        return error.code;
      }
      window.store.subscribe(async () => (window.shown = (await window.store.list()).map(({ key }) => key).join()));
    },
    [SERVICE_URL, set, { token: ADMIN_TOKEN, secret }],
  );
}

const untilShows = (tab, keys) => eventually(async () => assert.equal(await tab.evaluate(() => window.shown), keys));

for (const [context, host, hasLocks] of [
  ['a secure context', '127.0.0.1', true],
  ['plain http', PLAIN_HOST, false],
]) {
  describe(`tabs on ${context}`, () => {
    it("share one connection, see each other's writes, and take over from one that closes", async (t) => {
      const set = await newKeyedSet();
      const profile = await newProfile(t);
      const tabs = await Promise.all([0, 1, 2].map(() => openTab(profile, host)));
      assert.equal(await tabs[0].evaluate(() => 'locks' in navigator), hasLocks);
      await Promise.all(tabs.map((tab) => openStore(tab, set)));

      for (const [i, tab] of tabs.entries()) {
        await tab.evaluate((i) => window.store.put(`${i}`, i).then(() => window.store.sync()), i);
      }
      for (const tab of tabs) await untilShows(tab, '0,1,2');
      assert.equal((await rest('GET', `sets/${set}`)).size, 3);
      await eventually(() => assert.deepEqual(tabs.map((tab) => tab.feeds.size).sort(), [0, 0, 1]));

      const others = tabs.filter((tab) => tab.feeds.size === 0);
      await tabs.find((tab) => !others.includes(tab)).close();
      await rest('DELETE', `sets/${set}/keys/1`);
      for (const tab of others) await untilShows(tab, '0,2');
      await eventually(() => assert.deepEqual(others.map((tab) => tab.feeds.size).sort(), [0, 1]));
    });
  });
}

describe('a secret', () => {
  it('is refused on plain http, and syncs between profiles in a secure context', async (t) => {
    const set = newName('secret');
    const [first, second] = [await newProfile(t), await newProfile(t)];
    assert.equal(await openStore(await openTab(first, PLAIN_HOST), set, 'secret'), 'insecure_context');

    const tabs = [await openTab(first, '127.0.0.1'), await openTab(second, '127.0.0.1')];
    for (const tab of tabs) assert.equal(await openStore(tab, set, 'secret'), undefined);
    await tabs[0].evaluate(() => window.store.put('diary', 1));

    await untilShows(tabs[1], 'diary');
    assert.match((await rest('GET', `sets/${set}/records`)).records[0].key, /^enc1:/);
  });
});

describe('the example of docs/store.md', () => {
  it('shows what it wrote, and uploads it', async (t) => {
    const set = newName('todos');
    const [, example] = /```js\n(.*?)```/s.exec(readFileSync(new URL('../../docs/store.md', import.meta.url), 'utf8'));
    const tab = await openTab(await newProfile(t), PLAIN_HOST);

    const code = example.replaceAll('http://localhost:8080', SERVICE_URL).replace('/sets/todos', `/sets/${set}`);
    await tab.addScriptTag({ type: 'module', content: `const token = '${ADMIN_TOKEN}';\n${code}` });

    await tab.getByText('[{"key":"17","value":{"title":"Buy milk"}}]').waitFor();
    assert.equal((await eventually(() => rest('GET', `sets/${set}/keys/17`))).payload, '{"title":"Buy milk"}');
  });
});
