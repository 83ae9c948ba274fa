/** A peer's definition, as admins write it and once it is validated. */
@NullMarked
package dev.negentropy.peers.definition;

import org.jspecify.annotations.NullMarked;
