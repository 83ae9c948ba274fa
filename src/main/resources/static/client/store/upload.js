// Uploads versions. The service takes all of a request or none, so a refused one is halved to find what it refuses.
import { NegentropyError } from '../negentropy.js';

/** @typedef {import('./versions.js').Version} Version */
/**
 * @typedef {object} Upload
 * @property {(batch: Version[]) => Promise<void>} send
 * @property {() => Promise<void>} checkSet throws unless the set is there, keyed and readable
 * @property {(version: Version, refusal: { code: string, message: string }) => unknown} onRefused
 */

const VERSIONS_PER_REQUEST = 500;
/** In Base64 this stays under 1 MB, where proxies commonly set their limit. */
const BYTES_PER_REQUEST = 500_000;
const PERMANENT = ['invalid_record', 'too_large', 'quota_exceeded', 'forbidden', 'blocked'];

/**
 * Sends each version or reports its refusal. Throws on any failure that may pass.
 *
 * @param {Version[]} versions
 * @param {Upload} upload
 */
export async function uploadAll(versions, upload) {
  // Deletions go first, since they make room under a quota.
  const ordered = [...versions].sort((a, b) => Number(!a.deleted) - Number(!b.deleted));
  for (const batch of batches(ordered)) await uploadBatch(batch, upload);
}

/**
 * @param {Version[]} batch
 * @param {Upload} upload
 */
async function uploadBatch(batch, upload) {
  const first = await refusalOf(upload.send(batch));
  if (!first) return;
  if (batch.length > 1 && first.code !== 'forbidden') {
    await uploadBatch(batch.slice(0, batch.length >> 1), upload);
    await uploadBatch(batch.slice(batch.length >> 1), upload);
    return;
  }
  // A set that has just been removed, or a user who has lost all access, is refused with the same codes.
  await upload.checkSet();
  const second = await refusalOf(upload.send(batch));
  if (!second) return;
  if (second.code !== first.code) throw new NegentropyError(second.code, second.message);
  for (const version of batch) await upload.onRefused(version, second);
}

/** @param {Promise<void>} request */
async function refusalOf(request) {
  try {
    await request;
    return undefined;
  } catch (error) {
    if (!(error instanceof NegentropyError)) throw error;
    const { code, message, cause } = error;
    if (PERMANENT.includes(code)) return { code, message };
    // A proxy's own limit.
    if (/** @type {{ status?: number }} */ (cause)?.status === 413) return { code: 'too_large', message };
    throw error;
  }
}

/** @param {Version[]} versions */
function* batches(versions) {
  /** @type {Version[]} */
  let batch = [];
  let bytes = 0;
  for (const version of versions) {
    const size = version.key.length + (version.payload?.length ?? 0);
    if (batch.length === VERSIONS_PER_REQUEST || (batch.length > 0 && bytes + size > BYTES_PER_REQUEST)) {
      yield batch;
      batch = [];
      bytes = 0;
    }
    batch.push(version);
    bytes += size;
  }
  if (batch.length > 0) yield batch;
}
