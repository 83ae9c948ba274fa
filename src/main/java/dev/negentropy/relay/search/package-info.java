/** The index of the words in events, for searches (NIP-50). */
@NullMarked
package dev.negentropy.relay.search;

import org.jspecify.annotations.NullMarked;
