/** The sets that match a pattern, as items to reconcile and as a feed of the names of those that change. */
@NullMarked
package dev.negentropy.sets.catalog;

import org.jspecify.annotations.NullMarked;
