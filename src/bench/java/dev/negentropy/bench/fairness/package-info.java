/** Measures what a heavy caller does to a light one's requests. */
@NullMarked
package dev.negentropy.bench.fairness;

import org.jspecify.annotations.NullMarked;
