import { once } from 'node:events';
import { connect, createServer } from 'node:net';

/** Carries TCP to the service, so that a test can make the network fail. */
export async function startWire(serviceUrl, { cutAfterBytes = Infinity } = {}) {
  const { hostname, port } = new URL(serviceUrl);
  const pairs = new Set();
  const server = createServer((client) => {
    const service = connect(port, hostname);
    pairs.add([client, service]);
    client.pipe(service).pipe(client);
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
