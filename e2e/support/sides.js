// Pairs of sets as users have them, and what a reconciliation of each must find.
import assert from 'node:assert/strict';
import { idsOnlyIn, sha256 } from './vectors.js';

const FIRST_SECOND = 1_700_000_000;

/** Returns a number from 0 to 1 that depends only on the words. */
const chance = (...words) => parseInt(sha256(words.join()).slice(0, 8), 16) / 2 ** 32;

/** Each takes an item's place and the number of items, and tells which side alone holds it, if either. */
const LAYOUTS = {
  'a few scattered differences': (i) => chance('few', i) < 0.004 && eitherSide(i),
  'many scattered differences': (i) => chance('many', i) < 0.15 && eitherSide(i),
  'clustered differences': (i) => i % 1500 >= 700 && i % 1500 < 900 && eitherSide(i),
  'a gap on each side': (i, size) => (i < size / 5 && 'client') || (i > size / 2 && i < size * 0.7 && 'server'),
  'newer items on the server': (i, size) => i >= size - 300 && 'server',
  'newer items on the client': (i, size) => i >= size - 300 && 'client',
};

function eitherSide(place) {
  return chance('side', place) < 0.5 ? 'client' : 'server';
}

function itemsAt(size, perSecond) {
  return Array.from({ length: size }, (_, i) => ({
    timestamp: BigInt(FIRST_SECOND + Math.floor(i / perSecond)),
    id: sha256(`${i}`),
  }));
}

/**
 * Returns `{ name, client, server, moved }` for each layout, with its own, shared and equal timestamps in turn. `moved`
 * holds the ids that have another timestamp on each side.
 */
export function allSides(size) {
  const sides = Object.entries(LAYOUTS).map(([layout, holder], index) => {
    const perSecond = [1, 7, size, 1, 7, size][(index + size) % 6];
    const all = itemsAt(size, perSecond);
    return {
      name: `${layout}, ${perSecond} of ${size} items a second`,
      client: all.filter((_, i) => holder(i, size) !== 'server'),
      server: all.filter((_, i) => holder(i, size) !== 'client'),
      moved: new Set(),
    };
  });
  return [...sides, withMovedIds(sides[1])];
}

function withMovedIds({ name, client, server }) {
  const moved = new Set(client.map(({ id }) => id).filter((id) => chance('moved', id) < 0.05));
  const shift = (id) => BigInt(moved.has(id) ? Math.floor(chance('shift', id) * 80) - 40 : 0);
  return {
    name: `ids with two timestamps among ${name}`,
    client: client.map(({ timestamp, id }) => ({ timestamp: timestamp + shift(id), id })),
    server,
    moved,
  };
}

/** Holds a result to the plain set difference. The protocol may also report an id that has two timestamps. */
export function assertExact({ have, need }, { client, server, moved }, message) {
  for (const [found, expected] of [
    [have, idsOnlyIn(client, server)],
    [need, idsOnlyIn(server, client)],
  ]) {
    const required = new Set(expected);
    const relevant = [...new Set(found)].filter((id) => required.has(id) || !moved.has(id));
    assert.deepEqual(relevant.sort(), expected, message);
  }
}
