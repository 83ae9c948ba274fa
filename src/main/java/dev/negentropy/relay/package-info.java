/** The Nostr relay: storing, querying and following events, and what one client's connection holds. */
@NullMarked
package dev.negentropy.relay;

import org.jspecify.annotations.NullMarked;
