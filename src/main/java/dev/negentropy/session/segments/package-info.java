/**
 * Indexes that are too large for memory. Only the sums of segments of a few hundred items are kept, and a segment's
 * items are read from the database when a message needs them.
 */
@NullMarked
package dev.negentropy.session.segments;

import org.jspecify.annotations.NullMarked;
