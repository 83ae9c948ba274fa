/** Stores, queries, counts, indexes and deletes Nostr events. */
@NullMarked
package dev.negentropy.relay.store;

import org.jspecify.annotations.NullMarked;
