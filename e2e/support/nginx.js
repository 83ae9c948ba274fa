import { execFile, spawn } from 'node:child_process';
import { createHash, X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { readFile, writeFile } from 'node:fs/promises';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { eventually } from './eventually.js';

/** Debian keeps it off the PATH of users other than root. */
const NGINX = existsSync('/usr/sbin/nginx') ? '/usr/sbin/nginx' : 'nginx';

export async function freePort() {
  const server = createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** Makes a self-signed certificate in a folder, and returns its files and its pin. */
export async function newCertificate(folder, name) {
  const [certificate, key] = [join(folder, `${name}.crt`), join(folder, `${name}.key`)];
  const options = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1 -subj /CN=127.0.0.1';
  await promisify(execFile)('openssl', [...options.split(' '), '-out', certificate, '-keyout', key]);
  const publicKey = new X509Certificate(await readFile(certificate)).publicKey.export({ type: 'spki', format: 'der' });
  return { certificate, key, pin: createHash('sha256').update(publicKey).digest('base64') };
}

/** Starts nginx with TLS on a loopback port. Apart from the locations and its files' places, all is at its default. */
export async function startNginx(folder, port, { certificate, key }, locations) {
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'];
  const settings = join(folder, 'nginx.conf');
  await writeFile(
    settings,
    `daemon off;
    ${process.getuid() === 0 ? 'user root;' : ''}
    pid nginx.pid;
    events {}
    http {
      access_log off;
      ${temporary.map((name) => `${name}_temp_path ${name};`).join(' ')}
      server {
        listen 127.0.0.1:${port} ssl;
        ssl_certificate ${certificate};
        ssl_certificate_key ${key};
        ${locations}
      }
    }`,
  );
  const nginx = spawn(NGINX, ['-p', folder, '-c', settings, '-e', 'stderr'], { stdio: 'inherit' });
  await once(nginx, 'spawn');
  const ended = once(nginx, 'exit');
  await eventually(async () => {
    const socket = connect(port, '127.0.0.1');
    await once(socket, 'connect').finally(() => socket.destroy());
  }, 10_000);
  return { stop: () => nginx.kill() && ended };
}
