import { author } from './author.js';

const NOTE = 1;
const REACTION = 7;
const SINCE = 1_700_000_000;
// Fewer seconds than events, so that range bounds need id prefixes to break ties.
const SECONDS = 600;
const UNTIL = SINCE + SECONDS - 1;

/**
 * A filter, and the events that a client and a relay hold before they sync it. Scenarios with
 * different names have no author in common, so they can share a relay.
 */
export function scenario(name) {
  const owner = author(name);
  const stranger = author(`${name}/stranger`);

  // Each group is spread from SINCE to UNTIL, both included, so every range of a sync differs.
  const matching = (group, count) =>
    Array.from({ length: count }, (_, i) =>
      owner.sign({
        kind: NOTE,
        created_at: SINCE + Math.round((i * (SECONDS - 1)) / (count - 1)),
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

  return {
    filter: { authors: [owner.pubkey], kinds: [NOTE], since: SINCE, until: UNTIL },
    authors: [owner.pubkey, stranger.pubkey],
    shared: matching('shared', 1500),
    // Clients fetch these with no limit, and 500 is where relays commonly cut a result short.
    relayOnly: matching('relay', 700),
    clientOnly: matching('client', 150),
    relayOutside: nearMisses('relay'),
    clientOutside: nearMisses('client'),
  };
}
