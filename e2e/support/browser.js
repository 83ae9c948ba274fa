import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';

/** Resolves to loopback, yet is no secure context, like any site served over plain http. */
export const PLAIN_HOST = 'app.test';

/** Starts the Chromium that CHROMIUM names, or else the one on PATH. It can reach only this machine. */
export function launchBrowser() {
  return chromium.launch(launchOptions());
}

/** Starts such a Chromium on a profile in a folder, which outlasts it. */
export function launchProfile(folder) {
  return chromium.launchPersistentContext(folder, launchOptions());
}

function launchOptions() {
  const onPath = process.env.PATH.split(delimiter).flatMap((folder) =>
    ['chromium', 'chromium-browser'].map((name) => join(folder, name)),
  );
  const executablePath = process.env.CHROMIUM || onPath.find((file) => existsSync(file));
  if (!executablePath) throw new Error('No chromium on PATH: install it, or set CHROMIUM');
  return {
    executablePath,
    args: [
      '--disable-gpu',
      '--disable-quic',
      '--no-proxy-server',
      `--host-resolver-rules=MAP ${PLAIN_HOST} 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1`,
    ],
  };
}
