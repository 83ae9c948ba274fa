// The vectors that the Java code passes, and the items that they describe.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';

export const sha256 = (data) => createHash('sha256').update(data).digest('hex');

export function readVectors(name) {
  return JSON.parse(readFileSync(new URL(`../../src/test/resources/vectors/${name}.json`, import.meta.url)));
}

/** Item `i` has the timestamp `i`, and the SHA-256 of that number as its id. */
export function numbered(from, to) {
  return Array.from({ length: to - from }, (_, i) => ({ timestamp: BigInt(from + i), id: sha256(`${from + i}`) }));
}

/** A side holds every item but each `lacksEvery`-th, and those from `lacksFrom` on. */
export function itemsOf({ count, base, perTick, step }, { lacksFrom = count, lacksEvery, lacksOffset }) {
  return numbered(0, lacksFrom)
    .map(({ id }, i) => ({ id, timestamp: BigInt(base) + BigInt(Math.floor(i / perTick)) * BigInt(step) }))
    .filter((_, i) => !lacksEvery || i % lacksEvery !== lacksOffset);
}

export function idsOnlyIn(items, others) {
  const excluded = new Set(others.map((item) => item.id));
  return items
    .map((item) => item.id)
    .filter((id) => !excluded.has(id))
    .sort();
}
