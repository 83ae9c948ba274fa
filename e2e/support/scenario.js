import { author } from './author.js';

const NOTE = 1;
const REACTION = 7;
const SINCE = 1_700_000_000;
// Fewer seconds than events, so that range bounds need id prefixes to break ties.
const SECONDS = 600;
const UNTIL = SINCE + SECONDS - 1;
const MIDDLE = SINCE + SECONDS / 2;

/** How many events each side holds. A planned reply takes another form for each of these. */
export const SHAPES = {
  // Clients fetch what they lack with no limit, and 500 is where relays commonly cut a result short.
  'many differences': { shared: 1500, relayOnly: 700, clientOnly: 150 },
  'few differences': { shared: 600, relayOnly: 5, clientOnly: 4 },
  'differences within one second': { shared: 200, relayOnly: 45, clientOnly: 35, clustered: true },
  'only newer events on the relay': { shared: 100, relayOnly: 60, clientOnly: 0, newer: true },
};

/**
 * A filter, and the events that a client and a relay hold before they sync it. Scenarios with
 * different names have no author in common, so they can share a relay.
 */
export function scenario(name, shape = SHAPES['many differences']) {
  const owner = author(name);
  const stranger = author(`${name}/stranger`);

  // Spreads a group evenly between two times, both included.
  const matching = (group, count, since = SINCE, until = UNTIL) =>
    Array.from({ length: count }, (_, i) =>
      owner.sign({
        kind: NOTE,
        created_at: since + Math.round((i * (until - since)) / (count - 1)),
        content: `${group} ${i}`,
      }),
    );

  // Each misses the filter by exactly one condition.
  const nearMisses = (content) => [
    stranger.sign({ kind: NOTE, created_at: SINCE, content }),
    owner.sign({ kind: REACTION, created_at: SINCE, content }),
    owner.sign({ kind: NOTE, created_at: SINCE - 1, content }),
    owner.sign({ kind: NOTE, created_at: UNTIL + 1, content }),
  ];

  const [from, to] = shape.clustered ? [MIDDLE, MIDDLE] : [shape.newer ? UNTIL : SINCE, UNTIL];

  return {
    filter: { authors: [owner.pubkey], kinds: [NOTE], since: SINCE, until: UNTIL },
    authors: [owner.pubkey, stranger.pubkey],
    shared: matching('shared', shape.shared, SINCE, shape.newer ? UNTIL - 1 : UNTIL),
    relayOnly: matching('relay', shape.relayOnly, from, to),
    clientOnly: matching('client', shape.clientOnly, from, to),
    relayOutside: nearMisses('relay'),
    clientOutside: nearMisses('client'),
  };
}
