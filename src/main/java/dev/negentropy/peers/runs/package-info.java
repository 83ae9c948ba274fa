/** A peer's runs: the one in progress, their history and the peer's status. */
@NullMarked
package dev.negentropy.peers.runs;

import org.jspecify.annotations.NullMarked;
