/** Measures sets against what PostgreSQL does alone, and against themselves at other sizes. */
@NullMarked
package dev.negentropy.bench.sets;

import org.jspecify.annotations.NullMarked;
