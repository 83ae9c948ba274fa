import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { access, mkdtemp, readFile, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';

export const JAR = process.env.NEGENTROPY_JAR || fileURLToPath(new URL('../../target/negentropy.jar', import.meta.url));
/** These services run briefly, and start faster without the optimizing compiler or a concurrent collector. */
const JVM_FLAGS = ['-XX:TieredStopAtLevel=1', '-XX:+UseSerialGC'];
const START_TIMEOUT_MS = 300_000;
const STOP_TIMEOUT_MS = 45_000;

/**
 * Starts the jar on a free port with an empty database. The caller must await `stop()`. `kill()` ends it as a crash
 * would, and `start()` then starts it again on the same port and data.
 *
 * @param settings further settings by name, such as `{ 'negentropy.limits.sessions': 10 }`
 * @param signal gives up on a start that is under way
 * @param dataDir the data directory, in place of an empty one. `stop()` removes it
 * @param launcher a command that ends by running the one after it
 */
export async function startService(settings = {}, { signal, dataDir, launcher = [] } = {}) {
  await access(JAR).catch(() => {
    throw new Error(`No jar at ${JAR}: run "mvn package", or set NEGENTROPY_JAR`);
  });

  const adminToken = randomBytes(24).toString('hex');
  dataDir ??= await mkdtemp(join(tmpdir(), 'negentropy-e2e-'));
  const lines = [];
  const log = () => lines.join('\n');
  let port = 0;
  let java;
  let ended;

  async function start() {
    const flags = Object.entries({
      'server.port': port,
      'negentropy.admin-token': adminToken,
      'negentropy.data-dir': dataDir,
      ...settings,
    }).map(([name, value]) => `--${name}=${value}`);
    const [program, ...options] = [...launcher, 'java', ...JVM_FLAGS, '-jar', JAR, ...flags];
    java = spawn(program, options, { stdio: ['ignore', 'pipe', 'pipe'] });
    ended = new Promise((resolve) => {
      java.once('exit', resolve);
      java.once('error', (error) => resolve(lines.push(error.message)));
    });
    await started(java, lines, ended, signal);
  }

  async function kill() {
    java.kill('SIGKILL');
    await ended;
  }

  async function stop() {
    // SIGTERM lets the service stop its embedded PostgreSQL, so SIGKILL is only a last resort.
    java.kill('SIGTERM');
    const lastResort = setTimeout(() => java.kill('SIGKILL'), STOP_TIMEOUT_MS);
    await ended;
    clearTimeout(lastResort);
    await stopOrphanedDatabase(dataDir);
    await rm(dataDir, { recursive: true, force: true, maxRetries: 5 });
  }

  try {
    await start();
    port = /Netty started on port (\d+)/.exec(log())?.[1];
    if (!port) throw new Error('its log names no port');
    const [url, relayUrl] = [`http://127.0.0.1:${port}`, `ws://127.0.0.1:${port}/`];
    return { url, relayUrl, adminToken, dataDir, pid: () => java.pid, log, kill, start, stop };
  } catch (cause) {
    await stop();
    throw new Error(`The service did not start: ${cause.message}\n${log()}`, { cause });
  }
}

/** A service that was killed, and not started again, has left its PostgreSQL running. */
async function stopOrphanedDatabase(dataDir) {
  try {
    const [pid] = (await readFile(join(dataDir, 'postgres', 'postmaster.pid'), 'utf8')).split('\n');
    if (Number(pid) > 0) process.kill(Number(pid), 'SIGQUIT');
  } catch (error) {
    if (!['ENOENT', 'ESRCH'].includes(error.code)) throw error;
  }
}

function started(java, lines, ended, signal) {
  return new Promise((resolve, reject) => {
    // Reading goes on after the start, because a full pipe would block the service's logger.
    for (const input of [java.stdout, java.stderr]) {
      createInterface({ input }).on('line', (line) => {
        lines.push(line);
        if (line.includes('Started NegentropyApplication')) resolve();
      });
    }
    ended.then(() => reject(new Error('it exited')));
    setTimeout(() => reject(new Error(`it took over ${START_TIMEOUT_MS} ms`)), START_TIMEOUT_MS).unref();
    signal?.throwIfAborted();
    signal?.addEventListener('abort', () => reject(signal.reason));
  });
}
