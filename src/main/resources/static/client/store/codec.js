// Turns the app's keys and JSON into what is stored and sent, and back: as they are, or encrypted.

/** @typedef {import('./versions.js').Content} Content */
/**
 * The methods that decode give undefined for what this codec did not write.
 * @typedef {object} Codec
 * @property {string} id the same for the same secret, and reveals no more than an encrypted key does
 * @property {(key: string) => Promise<string>} encodeKey
 * @property {(storedKey: string) => Promise<string | undefined>} decodeKey
 * @property {(storedKey: string, timestamp: bigint, json: string) => Promise<Uint8Array>} encodePayload
 * @property {(content: Content) => Promise<string | undefined>} decodePayload
 */

const MOST_KEY_BYTES = 1024;
/** With its nonce and tag, in Base64 and after the prefix, such a key is still within the service's limit. */
const MOST_ENCRYPTED_KEY_BYTES = 700;
const PREFIX = 'enc1:';
const ENCRYPTED_KEY = /^enc1:[\w-]{38,}$/;
const NONCE_BYTES = 12;
const PBKDF2_ITERATIONS = 600_000;

/** @type {Codec} */
export const PLAIN = {
  id: 'plain',
  async encodeKey(key) {
    checkKey(key, MOST_KEY_BYTES);
    if (ENCRYPTED_KEY.test(key)) throw new RangeError(`Keys of the form ${PREFIX}<Base64> are for encrypted stores`);
    return key;
  },
  decodeKey: async (storedKey) => (ENCRYPTED_KEY.test(storedKey) ? undefined : storedKey),
  encodePayload: async (_key, _timestamp, json) => utf8(json),
  decodePayload: async ({ payload }) => payload && textOf(payload),
};

/**
 * Encrypts with AES-GCM. A key's nonce is its HMAC, so that every device gives it the same ciphertext. A value's
 * nonce is random, and its key and timestamp are authenticated with it, so that it is valid nowhere else.
 *
 * @param {string} secret
 * @param {string} setName the salt: a new device has to know it while offline
 * @returns {Promise<Codec>}
 */
export async function encrypted(secret, setName) {
  const { forNonces, forKeys, forValues } = await deriveKeys(secret, setName);

  /** @param {string} key */
  async function encryptKey(key) {
    const nonce = new Uint8Array(await crypto.subtle.sign('HMAC', forNonces, utf8(key)), 0, NONCE_BYTES);
    return PREFIX + toBase64Url(await encrypt(forKeys, nonce, key, ''));
  }

  return {
    id: await encryptKey(''),
    encodeKey: async (key) => encryptKey(checkKey(key, MOST_ENCRYPTED_KEY_BYTES)),
    async decodeKey(storedKey) {
      const bytes = ENCRYPTED_KEY.test(storedKey) && fromBase64Url(storedKey.slice(PREFIX.length));
      return bytes ? decrypt(forKeys, bytes, '') : undefined;
    },
    encodePayload: (storedKey, timestamp, json) =>
      encrypt(forValues, crypto.getRandomValues(new Uint8Array(NONCE_BYTES)), json, `${timestamp} ${storedKey}`),
    decodePayload: async ({ key, timestamp, payload }) => payload && decrypt(forValues, payload, `${timestamp} ${key}`),
  };
}

/**
 * Returns the value, or undefined for a deletion and for a payload that does not decode to JSON.
 *
 * @param {Codec} codec
 * @param {Content} content
 */
export async function valueOf(codec, content) {
  const json = await codec.decodePayload(content);
  try {
    return json === undefined ? undefined : JSON.parse(json);
  } catch {
    return undefined;
  }
}

/**
 * @param {string} secret
 * @param {string} setName
 */
async function deriveKeys(secret, setName) {
  const { subtle } = crypto;
  const common = { hash: 'SHA-256', salt: utf8(`negentropy-store ${setName}`) };
  // Keyboards differ in how they compose accented letters.
  const password = await subtle.importKey('raw', utf8(secret.normalize()), 'PBKDF2', false, ['deriveBits']);
  const bits = await subtle.deriveBits({ name: 'PBKDF2', iterations: PBKDF2_ITERATIONS, ...common }, password, 256);
  const master = await subtle.importKey('raw', bits, 'HKDF', false, ['deriveKey']);
  /**
   * @param {string} purpose
   * @param {AesKeyGenParams | HmacImportParams} algorithm
   * @param {KeyUsage[]} uses
   */
  const derive = (purpose, algorithm, uses) =>
    subtle.deriveKey({ name: 'HKDF', info: utf8(purpose), ...common }, master, algorithm, false, uses);
  return {
    forNonces: await derive('nonces', { name: 'HMAC', hash: 'SHA-256', length: 256 }, ['sign']),
    forKeys: await derive('keys', { name: 'AES-GCM', length: 256 }, ['encrypt', 'decrypt']),
    forValues: await derive('values', { name: 'AES-GCM', length: 256 }, ['encrypt', 'decrypt']),
  };
}

/**
 * Returns the nonce, the ciphertext and the tag.
 *
 * @param {CryptoKey} key
 * @param {Uint8Array<ArrayBuffer>} iv
 * @param {string} text
 * @param {string} context authenticated, and not included
 */
async function encrypt(key, iv, text, context) {
  const sealed = await crypto.subtle.encrypt({ name: 'AES-GCM', iv, additionalData: utf8(context) }, key, utf8(text));
  const bytes = new Uint8Array(NONCE_BYTES + sealed.byteLength);
  bytes.set(iv);
  bytes.set(new Uint8Array(sealed), NONCE_BYTES);
  return bytes;
}

/**
 * @param {CryptoKey} key
 * @param {Uint8Array} bytes
 * @param {string} context
 */
async function decrypt(key, bytes, context) {
  const algorithm = { name: 'AES-GCM', iv: bytes.slice(0, NONCE_BYTES), additionalData: utf8(context) };
  return crypto.subtle.decrypt(algorithm, key, bytes.slice(NONCE_BYTES)).then(textOf, () => undefined);
}

/**
 * @param {string} key
 * @param {number} mostBytes
 */
function checkKey(key, mostBytes) {
  if (typeof key !== 'string' || textOf(utf8(key)) !== key) throw new TypeError('A key is a well-formed string');
  const { length } = utf8(key);
  if (length < 1 || length > mostBytes) throw new RangeError(`A key is 1 to ${mostBytes} bytes, not ${length}`);
  return key;
}

/** @param {string} text */
function utf8(text) {
  return new TextEncoder().encode(text);
}

/** @param {Uint8Array | ArrayBuffer} bytes */
function textOf(bytes) {
  try {
    return new TextDecoder('utf-8', { fatal: true, ignoreBOM: true }).decode(bytes);
  } catch {
    return undefined;
  }
}

/** @param {Uint8Array} bytes */
function toBase64Url(bytes) {
  const base64 = btoa(String.fromCharCode(...bytes));
  return base64.replaceAll('+', '-').replaceAll('/', '_').replaceAll('=', '');
}

/**
 * Takes only what `toBase64Url` writes. Base64 has spare bits, with which one key could be given several spellings.
 *
 * @param {string} text
 */
function fromBase64Url(text) {
  if (text.length % 4 === 1) return undefined;
  const binary = atob(text.replaceAll('-', '+').replaceAll('_', '/'));
  const bytes = Uint8Array.from(binary, (character) => character.charCodeAt(0));
  return toBase64Url(bytes) === text ? bytes : undefined;
}
