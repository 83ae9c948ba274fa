// Serves examples/todo to a browser profile, and drives it as a user does.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { mkdtemp, readdir, readFile, rm } from 'node:fs/promises';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { extname, join } from 'node:path';
import { launchProfile } from './browser.js';
import { eventually } from './eventually.js';
import { startLink } from './wire.js';

const EXAMPLE = join(import.meta.dirname, '../../examples/todo');
const TYPES = { '.html': 'text/html', '.css': 'text/css', '.js': 'text/javascript' };

/** A Chromium with a profile of its own. Going offline cuts it off from the page's server as well as the service. */
export async function startTodoProfile(serviceUrl) {
  const toService = await startLink(serviceUrl);
  const files = await readdir(EXAMPLE);
  const server = createServer(async (request, response) => {
    const file = request.url.slice(1) || 'index.html';
    if (!files.includes(file)) return response.writeHead(404).end();
    const text = await readFile(join(EXAMPLE, file), 'utf8');
    response.setHeader('Content-Type', TYPES[extname(file)]);
    response.end(text.replaceAll('http://localhost:8080', toService.url));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const links = [toService, await startLink(`http://127.0.0.1:${server.address().port}`)];
  const folder = await mkdtemp(join(tmpdir(), 'negentropy-profile-'));
  const browser = await launchProfile(folder);
  const errors = [];
  browser.on('weberror', (error) => errors.push(error.error().message));

  return {
    errors,
    async openTab() {
      const page = await browser.newPage();
      await page.goto(links[1].url);
      await page.evaluate(() => globalThis.navigator.serviceWorker.ready.then(() => {}));
      return new TodoTab(page);
    },
    async setOnline(isOnline) {
      for (const link of links) link[isOnline ? 'up' : 'down']();
      await browser.setOffline(!isOnline);
    },
    async close() {
      await browser.close();
      for (const each of [...links, server]) each.close();
      await rm(folder, { recursive: true, force: true, maxRetries: 5 });
    },
  };
}

class TodoTab {
  constructor(page) {
    this.page = page;
  }

  async signIn(token) {
    await this.page.getByLabel('Token').fill(token);
    await this.page.getByRole('button', { name: 'Sign in' }).click();
  }

  async add(text) {
    await this.page.getByLabel('New item').fill(text);
    await this.page.getByRole('button', { name: 'Add' }).click();
    await this.#checkbox(text).waitFor();
  }

  async rename(text, newText) {
    await this.#checkbox(text).locator('..').getByRole('textbox').fill(newText);
    await this.page.keyboard.press('Enter');
    await this.#checkbox(newText).waitFor();
  }

  tick(text) {
    return this.#checkbox(text).click();
  }

  delete(text) {
    return this.page.getByRole('button', { name: `Delete ${text}` }).click();
  }

  /** Waits for a status and a list, in which an item that is done starts with a tick. */
  shows(status, items) {
    const read = (rows) => rows.map(({ children: [done, text] }) => (done.checked ? '✓ ' : '') + text.value);
    return eventually(async () => {
      const shownStatus = await this.page.getByRole('status').textContent();
      assert.deepEqual([shownStatus, await this.page.locator('#items li').evaluateAll(read)], [status, items]);
    });
  }

  #checkbox(name) {
    return this.page.getByRole('checkbox', { name, exact: true });
  }
}
