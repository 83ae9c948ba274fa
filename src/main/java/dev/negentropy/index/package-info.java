/**
 * In-memory implementations of {@link dev.negentropy.protocol.Storage} that fingerprint a range without reading its
 * items. Use {@link dev.negentropy.index.VectorStorage} for items that do not change, and
 * {@link dev.negentropy.index.LiveIndex} for items that do.
 */
@NullMarked
package dev.negentropy.index;

import org.jspecify.annotations.NullMarked;
