/** Serves one Nostr client's connection: its messages, subscriptions and reconciliations. */
@NullMarked
package dev.negentropy.relay.connection;

import org.jspecify.annotations.NullMarked;
