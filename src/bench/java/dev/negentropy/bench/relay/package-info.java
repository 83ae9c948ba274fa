/** Measures any Nostr relays side by side, on the same events. */
@NullMarked
package dev.negentropy.bench.relay;

import org.jspecify.annotations.NullMarked;
