import assert from 'node:assert/strict';
import { fork } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { eventually } from '../support/eventually.js';

export const newSecret = () => [...randomBytes(32)];

/**
 * Starts an empty device that syncs with a service until the test ends, and waits for the service's first response.
 *
 * @param major the version of Evolu, 7 or 8
 * @param secret the owner's
 */
export async function startDevice(test, major, service, secret, { wrongKey = false } = {}) {
  const url = `${service.relayUrl}evolu`;
  const app = fork(new URL('app.js', import.meta.url), [JSON.stringify({ major, url, secret, wrongKey })], {
    execArgv: ['--no-warnings'],
    stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
  });
  test.after(() => app.kill());
  const exited = new AbortController();
  app.once('exit', () => exited.abort());
  const answer = async () => (await once(app, 'message', { signal: exited.signal }))[0].result;

  /** Runs one of the commands in app.js. */
  function run(...command) {
    app.send(command);
    return answer();
  }

  const set = await answer();
  await eventually(async () => assert.notEqual((await run('receivedSizes')).length, 0));
  return {
    set,
    run,
    shows: (titles) => eventually(async () => assert.deepEqual((await run('titles')).sort(), titles.toSorted())),
    reports: (error) => eventually(async () => assert.equal(await run('error'), error)),
  };
}
