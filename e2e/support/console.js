import assert from 'node:assert/strict';
import { after, before } from 'node:test';
import { launchBrowser } from './browser.js';
import { ADMIN_TOKEN, SERVICE_URL } from './rest.js';

/** Markup that would show as an element, and run, if it were ever parsed. */
export const HTML = '<img src=x onerror="document.title=1"><b>bold</b>';

let browser;
before(async () => (browser = await launchBrowser()));
after(() => browser?.close());

/**
 * Opens a view and signs in, unless the token is null. The test then fails on any uncaught error, any breach of the
 * content security policy, and any request to another origin.
 */
export async function openConsole(t, view, { token = ADMIN_TOKEN, url = SERVICE_URL, ...options } = {}) {
  const page = await browser.newPage({ reducedMotion: 'reduce', ...options });
  const faults = [];
  page.on('pageerror', (error) => faults.push(error.message));
  page.on(
    'console',
    (message) => /Content.Security.Policy|Trusted/i.test(message.text()) && faults.push(message.text()),
  );
  page.on('request', (request) => request.url().startsWith(url) || faults.push(request.url()));
  t.after(async () => {
    await page.close();
    assert.deepEqual(faults, []);
  });
  await page.goto(`${url}/console/#/${view}`);
  if (token !== null) {
    await signIn(page, token);
    await page.getByRole('navigation').waitFor();
  }
  return page;
}

export async function signIn(page, token) {
  await page.getByLabel('Token').fill(token);
  await page.keyboard.press('Enter');
}

export const region = (page, name) => page.getByRole('region', { name, exact: true });

export const rowWith = (scope, text) => scope.getByRole('row').filter({ hasText: text });

/** Waits for a row, and returns the text of its cells. */
export const cellsOf = (row) => row.evaluate((element) => [...element.cells].map((cell) => cell.textContent));

/** Waits for a table within the scope, and returns the text of its cells. */
export async function rowsOf(scope) {
  const rows = scope.locator('tbody tr');
  await rows.first().waitFor();
  return rows.evaluateAll((all) => all.map((row) => [...row.cells].map((cell) => cell.textContent)));
}

/** Waits for the headline figures, and returns them by label. */
export async function figuresOf(page) {
  const figures = page.locator('.figures > div');
  await figures.first().waitFor();
  const pairs = await figures.evaluateAll((all) =>
    all.map((each) => [...each.children].map((part) => part.textContent)),
  );
  return Object.fromEntries(pairs);
}

export async function assertFitsTheScreen(page) {
  await page.locator('.loading').first().waitFor({ state: 'detached' });
  const overflow = await page.locator('html').evaluate((root) => root.scrollWidth - root.clientWidth);
  assert.equal(overflow, 0, `${page.url()} is wider than the screen`);
}
