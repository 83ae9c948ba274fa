/** Syncs our events with a relay's. */
@NullMarked
package dev.negentropy.peers.events;

import org.jspecify.annotations.NullMarked;
