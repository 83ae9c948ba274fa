import { generateKeyPairSync, sign } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';

const encode = (json) => Buffer.from(JSON.stringify(json)).toString('base64url');

/** An OpenID issuer on loopback. `settings` make a service trust it. */
export async function startIssuer() {
  const { publicKey, privateKey } = generateKeyPairSync('rsa', { modulusLength: 2048 });
  const keys = [{ ...publicKey.export({ format: 'jwk' }), kid: 'test', alg: 'RS256', use: 'sig' }];
  const server = createServer((request, response) => {
    const body = request.url === '/keys' ? { keys } : { issuer: url, jwks_uri: `${url}/keys` };
    response.setHeader('Content-Type', 'application/json').end(JSON.stringify(body));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${server.address().port}`;
  return {
    settings: {
      'spring.security.oauth2.resourceserver.jwt.issuer-uri': url,
      'spring.security.oauth2.resourceserver.jwt.audiences': 'negentropy',
    },
    tokenFor(sub, seconds) {
      const claims = { iss: url, aud: 'negentropy', sub, exp: Math.ceil(Date.now() / 1000) + seconds };
      const signed = `${encode({ alg: 'RS256', kid: 'test' })}.${encode(claims)}`;
      return `${signed}.${sign('sha256', Buffer.from(signed), privateKey).toString('base64url')}`;
    },
    close: () => server.close().closeAllConnections(),
  };
}
