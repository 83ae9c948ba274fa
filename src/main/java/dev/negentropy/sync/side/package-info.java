/** What the repair engine needs of each of the two copies that it syncs. */
@NullMarked
package dev.negentropy.sync.side;

import org.jspecify.annotations.NullMarked;
