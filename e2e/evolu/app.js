// A to-do app on an unchanged Evolu client, in a process of its own. device.js starts it and sends it commands.
import { openDriver } from './sqlite.js';

const { major, url, secret, wrongKey } = JSON.parse(process.argv[2]);
const network = { online: true, sockets: new Set(), receivedSizes: [] };

// Evolu's default transport is a public relay. It is replaced below, and this refuses any host but ours as well.
globalThis.WebSocket = class extends WebSocket {
  constructor(address, protocols) {
    if (new URL(address).hostname !== '127.0.0.1') throw new Error(`Not a loopback address: ${address}`);
    super(network.online ? address : new URL('/offline', address), protocols);
    network.sockets.add(this);
    this.addEventListener('close', () => network.sockets.delete(this));
    this.addEventListener('message', ({ data }) => network.receivedSizes.push(data.byteLength));
  }
};

if (major === 8) (await import('evolu8/polyfills')).installPolyfills();
const Evolu = await import(`evolu${major}`);
const LocalFirst = await import(`evolu${major}/local-first`);

const trueOwner = Evolu.createAppOwner(Evolu.OwnerSecret.orThrow(Uint8Array.from(secret)));
const owner = wrongKey ? { ...trueOwner, writeKey: new Uint8Array(16).fill(1) } : trueOwner;
const transports = [Evolu.createOwnerWebSocketTransport({ url, ownerId: owner.id })];
const schema = { todo: { id: Evolu.id('Todo'), title: Evolu.String, note: Evolu.nullOr(Evolu.String) } };
const selectTodos = (database) => database.selectFrom('todo').select(['id', 'title']).where('isDeleted', 'is not', 1);

function startVersion7() {
  const base = { console: Evolu.createConsole(), randomBytes: Evolu.createRandomBytes(), time: Evolu.createTime() };
  const createDbWorker = () =>
    LocalFirst.createDbWorkerForPlatform({
      ...base,
      random: Evolu.createRandom(),
      createWebSocket: Evolu.createWebSocket,
      createSqliteDriver: async () => openDriver(),
    });
  const evolu = Evolu.createEvolu({ ...base, createDbWorker, reloadApp() {} })(schema, {
    name: Evolu.SimpleName.orThrow('todos'),
    externalAppOwner: owner,
    transports,
  });
  return { evolu, query: evolu.createQuery(selectTodos), lastError: () => evolu.getError() };
}

async function startVersion8() {
  const { createBroadcastChannel, createMessageChannel, createMessagePort, createWebSocket } = Evolu;
  const base = { createBroadcastChannel, createMessageChannel, lockManager: navigator.locks };
  const runInWorker = (task) => {
    const output = Evolu.createConsoleStoreOutput();
    Evolu.createRun({
      ...base,
      console: Evolu.createConsole({ output }),
      consoleStoreOutputEntry: output.entry,
      createMessagePort,
      createWebSocket,
      createSqliteDriver: () => () => Evolu.ok(openDriver()),
    })(task);
  };
  const deps = LocalFirst.createEvoluDeps({
    ...base,
    console: Evolu.createConsole({ level: 'silent' }),
    createDbWorker: () => Evolu.createWorker((self) => runInWorker(LocalFirst.startDbWorker(self))),
    sharedWorker: Evolu.createSharedWorker((self) =>
      runInWorker(async (run) => {
        await run.ok(LocalFirst.initSharedWorker(self));
        return run(Evolu.waitForAbort);
      }),
    ),
    reloadApp() {},
  });
  const evolu = await Evolu.createRun(deps).ok(
    Evolu.createEvolu(schema, { appName: Evolu.AppName.orThrow('todos'), appOwner: owner, transports }),
  );
  return { evolu, query: Evolu.createQueryBuilder(schema)(selectTodos), lastError: () => deps.evoluError.get() };
}

const { evolu, query, lastError } = major === 7 ? startVersion7() : await startVersion8();
evolu.subscribeQuery(query)(() => {});
await evolu.loadQuery(query);

const idOf = (title) => evolu.getQueryRows(query).find((row) => row.title === title).id;
const commands = {
  add: (titles, noteLength = 0) =>
    titles.forEach((title) => evolu.insert('todo', { title, note: '!'.repeat(noteLength) })),
  rename: (title, newTitle) => void evolu.update('todo', { id: idOf(title), title: newTitle }),
  remove: (title) => void evolu.update('todo', { id: idOf(title), isDeleted: 1 }),
  titles: () => evolu.getQueryRows(query).map((row) => row.title),
  error: () => lastError()?.type ?? null,
  receivedSizes: () => network.receivedSizes,
  setOnline(online) {
    network.online = online;
    if (!online) network.sockets.forEach((socket) => socket.close());
  },
};
process.on('message', ([name, ...values]) => process.send({ result: commands[name](...values) }));
process.on('disconnect', () => process.exit());
process.send({ result: `evolu:${Buffer.from(owner.id, 'base64url').toString('hex')}` });
