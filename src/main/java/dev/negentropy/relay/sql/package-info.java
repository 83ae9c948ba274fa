/** Turns filters into SQL, and tags and addresses into the keys that it looks up. */
@NullMarked
package dev.negentropy.relay.sql;

import org.jspecify.annotations.NullMarked;
