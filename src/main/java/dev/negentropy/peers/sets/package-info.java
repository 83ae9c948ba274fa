/** Syncs our sets with another instance's. */
@NullMarked
package dev.negentropy.peers.sets;

import org.jspecify.annotations.NullMarked;
