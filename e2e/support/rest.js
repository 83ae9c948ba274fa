// Sets up and checks the service's state, by another way than the one under test.
import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';

export const { SERVICE_URL, ADMIN_TOKEN } = process.env;
if (!SERVICE_URL) throw new Error('SERVICE_URL is not set: run the tests with "npm test"');

export const newName = (prefix) => `${prefix}-${randomUUID().slice(0, 8)}`;

export async function rest(method, path, body, { url = SERVICE_URL, adminToken = ADMIN_TOKEN } = {}) {
  const response = await fetch(`${url}/v1/${path}`, {
    method,
    headers: { Authorization: `Bearer ${adminToken}`, ...(body && { 'Content-Type': 'application/json' }) },
    body: JSON.stringify(body, (_, value) => (typeof value === 'bigint' ? `${value}` : value)),
  });
  const text = await response.text();
  assert.ok(response.ok, `${method} ${path} gave ${response.status} ${text}`);
  return text && JSON.parse(text);
}

/** Creates a keyed set of the records under a new name. */
export async function newKeyedSet(records = []) {
  const name = newName('keyed');
  await rest('PUT', `sets/${name}`, { keyed: true });
  await rest('POST', `sets/${name}/records`, records);
  return name;
}

/** Creates an API key with some capabilities on a set, and returns its id and secret. */
export async function newKey(set, capabilities = ['sync_read', 'sync_write']) {
  const { id, secret } = await rest('POST', 'admin/keys', { name: newName('key') });
  for (const capability of capabilities) {
    await rest('POST', 'admin/acl', { principalType: 'key', principal: id, capability, set });
  }
  return { id, secret };
}

/** Creates a set of the records under a new name. */
export async function newSet(records, prefix = 'set') {
  const name = newName(prefix);
  await rest('POST', `sets/${name}/records`, records);
  return name;
}
