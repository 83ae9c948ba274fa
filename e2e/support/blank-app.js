// A browser and an empty page on an origin of its own, for the test file that imports this.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { after, before } from 'node:test';
import { launchBrowser } from './browser.js';

const app = createServer((_, response) => response.setHeader('Content-Type', 'text/html').end('<title>App</title>'));

export let browser;

export const appUrl = (host) => `http://${host}:${app.address().port}/`;

before(async () => {
  await once(app.listen(0, '127.0.0.1'), 'listening');
  browser = await launchBrowser();
});

after(async () => {
  await browser?.close();
  app.close();
});
