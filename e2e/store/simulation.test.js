// Devices edit one set through three peered instances while everything fails. In the end every copy must equal a plain
// map to which the same edits were applied in the order in which they were made.
import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { after, before, describe, it } from 'node:test';
import { eventually } from '../support/eventually.js';
import { contentsOf, interceptRequests, loseReply, Store } from '../support/node-store.js';
import { newName, rest } from '../support/rest.js';
import { startService } from '../support/service.js';
import { startLink } from '../support/wire.js';

const SEEDS = (process.env.SIMULATION_SEEDS || '1,2').split(',');
const STEPS = 400;
const DEVICES = 5;
const KEYS = 40;
const DAY = 86_400_000;
const SKEWS = [0, 40_000, -40_000, 600_000, DAY, -DAY, 3650 * DAY, -3650 * DAY];
const ADMIN_TOKEN = 'simulation';
/**
 * A device knows the service's clock only to within the delay of one reply. Slower readings are dropped as lost, and
 * edits of one key by different devices are kept further apart than that, so that their order is defined.
 */
const SLOWEST_READING_MS = 150;
const EDIT_DISTANCE_MS = 250;

let instances = [];

before(async () => {
  const settings = {
    'negentropy.admin-token': ADMIN_TOKEN,
    'negentropy.sync.backoff': '100ms',
    'negentropy.sync.rest': '1s',
    'negentropy.sync.lease': '3s',
  };
  const starts = await Promise.allSettled([0, 1, 2].map(() => startService(settings)));
  instances = starts.flatMap(({ value }) => value ?? []);
  for (const { reason } of starts) if (reason) throw reason;
});

after(() => Promise.all(instances.map((instance) => instance.stop())));

const call = (instance, method, path, body) => rest(method, path, body, { url: instance.url, adminToken: ADMIN_TOKEN });

function randomOf(seed) {
  let count = 0;
  const below = (bound) => createHash('sha256').update(`${seed} ${count++}`).digest().readUInt32BE() % bound;
  return { below, pick: (list) => list[below(list.length)] };
}

/** A browser profile with two tabs, its own clock and its own way to the network. */
class Device {
  tabs = [];
  repliesToLose = 0;
  lostReplies = 0;

  constructor(link, set, secret, skew) {
    Object.assign(this, { link, secret, skew, url: `${link.url}/v1/sets/${set}` });
    interceptRequests(link.url, async (send, { url, method }) => {
      if (method === 'POST' && this.repliesToLose > 0) {
        this.repliesToLose--;
        this.lostReplies++;
        return loseReply(send);
      }
      const response = await send();
      if (url !== this.url || method !== 'GET' || !response.ok) return response;
      const summary = await response.json();
      if (Date.now() - summary.time > SLOWEST_READING_MS) throw new TypeError('The reply was too late');
      return Response.json(summary);
    });
  }

  async open(tab) {
    await this.tabs[tab]?.close();
    const now = () => Date.now() + this.skew;
    this.tabs[tab] = await Store.open(this.url, { token: ADMIN_TOKEN, secret: this.secret, now });
  }

  async close() {
    await Promise.all(this.tabs.map((tab) => tab.close()));
  }

  /** Tells whether it worked. Faults make many attempts fail. */
  trySync(tab) {
    return this.tabs[tab].sync().then(
      () => true,
      () => false,
    );
  }
}

/** Peers each instance with the next, through a link that can go down. */
async function connectInstances(t, set) {
  const links = await Promise.all(instances.map((_, i) => startLink(instances[(i + 1) % instances.length].url)));
  t.after(() => links.forEach((link) => link.close()));
  for (const [i, { url }] of links.entries()) {
    const peer = { url, sets: [set], token: ADMIN_TOKEN, direction: 'both', live: true, interval: '2s' };
    await call(instances[i], 'PUT', 'admin/peers/next', { ...peer, tls: { mode: 'plaintext' } });
  }
  return links;
}

async function simulate(t, seed, secret) {
  const { below, pick } = randomOf(seed);
  const set = newName('simulation');
  const peerLinks = await connectInstances(t, set);
  const devices = [];
  t.after(() => Promise.all(devices.map((device) => device.close().then(device.link.close))));
  for (let i = 0; i < DEVICES; i++) {
    devices.push(new Device(await startLink(instances[i % instances.length].url), set, secret, pick(SKEWS)));
    for (const tab of [0, 1]) await devices[i].open(tab);
  }

  const model = new Map();
  const lastEdits = new Map();
  async function edit(device, tab, value) {
    const key = `key/${below(KEYS)}`;
    const last = lastEdits.get(key);
    if (last) await eventually(() => assert.ok(last.device === device || Date.now() - last.time > EDIT_DISTANCE_MS));
    await (value === undefined ? device.tabs[tab].delete(key) : device.tabs[tab].put(key, value));
    lastEdits.set(key, { device, time: Date.now() });
    if (value === undefined) model.delete(key);
    else model.set(key, value);
  }

  const actions = [
    [36, (device, tab, step) => edit(device, tab, `step ${step}`)],
    [12, (device, tab) => edit(device, tab, undefined)],
    [12, (device, tab) => device.trySync(tab)],
    [7, (device) => device.link.down()],
    [8, (device) => device.link.up()],
    [4, (device) => device.link.leadTo(pick(instances).url)],
    [5, (device) => device.repliesToLose++],
    [3, () => pick(peerLinks).down()],
    [3, () => pick(peerLinks).up()],
    [2, (device, tab) => device.open(tab)],
    [2, (device) => device.close().then(() => Promise.all([device.open(0), device.open(1)]))],
    // The time of an edit cannot be known if the clock is set before it is sent. store.test.js covers that case.
    [3, (device, tab, _, skew = pick(SKEWS)) => device.trySync(tab).then((ok) => ok && (device.skew = skew))],
    [1, () => call(pick(instances), 'DELETE', `sets/${set}`).catch(() => 'It is down, or has no such set')],
  ].flatMap(([weight, action]) => Array(weight).fill(action));

  const crashed = pick(instances);
  const crashStep = STEPS / 4 + below(STEPS / 4);
  let restart;
  t.after(() => restart);
  for (let step = 0; step < STEPS; step++) {
    if (step === crashStep) restart = crashed.kill().then(crashed.start);
    if (step === (3 * STEPS) / 4) await restart;
    await pick(actions)(pick(devices), below(2), step);
  }

  for (const device of devices) device.repliesToLose = 0;
  for (const link of [...peerLinks, ...devices.map((device) => device.link)]) link.up();
  const expected = Object.fromEntries(model);
  const tabs = devices.flatMap((device) => device.tabs);
  // Nothing is asked to sync from here on: devices and peers have to recover by themselves.
  await eventually(async () => {
    for (const tab of tabs) assert.deepEqual(tab.status, { state: 'synced', pending: 0 });
    for (const tab of tabs) assert.deepEqual(await contentsOf(tab), expected);
    const summaries = await Promise.all(instances.map((instance) => call(instance, 'GET', `sets/${set}`)));
    assert.equal(new Set(summaries.map(({ checksum }) => checksum)).size, 1, 'The instances differ');
  }, 90_000);

  for (const instance of instances) {
    const newcomer = await Store.open(`${instance.url}/v1/sets/${set}`, { token: ADMIN_TOKEN, secret });
    t.after(() => newcomer.close());
    await newcomer.sync();
    assert.deepEqual(await contentsOf(newcomer), expected);
  }
  const problems = (await Promise.all(devices.map((device) => device.tabs[0].problems()))).flat();
  const wronglyReported = ({ type, key, value }) => type !== 'lost' || (value !== undefined && value === expected[key]);
  assert.deepEqual(problems.filter(wronglyReported), []);
  const lostReplies = devices.reduce((sum, device) => sum + device.lostReplies, 0);
  assert.ok(problems.length > 0 && lostReplies > 0, 'The run had no conflict, or no lost reply');
  t.diagnostic(`${model.size} live keys, ${problems.length} edits lost to later ones, ${lostReplies} replies lost`);
}

describe('five devices and three instances', () => {
  for (const seed of SEEDS) {
    const secret = seed % 2 === 0 ? 'correct horse battery staple' : undefined;
    it(`converge on what a plain map predicts: seed ${seed}${secret ? ', encrypted' : ''}`, (t) =>
      simulate(t, seed, secret));
  }
});
