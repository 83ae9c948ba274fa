/** Ordered items with range sums: a vector that is sealed once, and a copy-on-write tree. */
@NullMarked
package dev.negentropy.index;

import org.jspecify.annotations.NullMarked;
