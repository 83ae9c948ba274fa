/** Nostr events, filters and messages as values, with no I/O. */
@NullMarked
package dev.negentropy.nostr;

import org.jspecify.annotations.NullMarked;
