import { once } from 'node:events';
import { connect, createServer } from 'node:net';

/**
 * Carries TCP to the service, so that a test can make the network fail.
 *
 * @param cutAfterBytes breaks once the service has sent this much on one connection
 * @param muted delivers none of the service's bytes
 * @param rename two set names of one length: requests for the first reach the second
 */
export async function startWire(serviceUrl, { cutAfterBytes = Infinity, muted = false, rename } = {}) {
  const renamed = (bytes) => (rename ? Buffer.from(bytes.toString('latin1').replaceAll(...rename), 'latin1') : bytes);
  const { hostname, port } = new URL(serviceUrl);
  const pairs = new Set();
  const server = createServer((client) => {
    const service = connect(port, hostname);
    pairs.add([client, service]);
    client.on('data', (bytes) => service.write(renamed(bytes)));
    client.on('end', () => service.end());
    if (!muted) service.pipe(client);
    service.on('data', () => service.bytesRead > cutAfterBytes && cut());
    client.on('error', () => service.destroy());
    service.on('error', () => client.destroy());
  });
  function cut() {
    server.close();
    pairs.forEach((pair) => pair.forEach((socket) => socket.destroy()));
  }
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    url: `http://127.0.0.1:${server.address().port}`,
    /** Stops delivering the service's bytes, and tells no one. */
    mute: () => pairs.forEach(([client, service]) => service.unpipe(client)),
    cut,
  };
}

/** Carries TCP to a service, like a network that can go down and come back, and can lead to another service. */
export async function startLink(serviceUrl) {
  const sockets = new Set();
  let target = new URL(serviceUrl);
  let isUp = true;
  const server = createServer({ noDelay: true }, (client) => {
    // Node's first fetch hangs if the connection closes before it has sent anything.
    if (!isUp) return client.on('error', () => {}).once('data', () => client.destroy());
    const service = connect({ port: target.port, host: target.hostname, noDelay: true });
    for (const [from, to] of [
      [client, service],
      [service, client],
    ]) {
      sockets.add(from);
      from.pipe(to);
      from.on('error', () => to.destroy());
      from.on('close', () => sockets.delete(from));
    }
  });
  const breakConnections = () => sockets.forEach((socket) => socket.destroy());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    url: `http://127.0.0.1:${server.address().port}`,
    up: () => void (isUp = true),
    down() {
      isUp = false;
      breakConnections();
    },
    leadTo(url) {
      target = new URL(url);
      breakConnections();
    },
    close() {
      server.close();
      breakConnections();
    },
  };
}
