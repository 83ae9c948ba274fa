/** Measures the comparison of tables, in files and in PostgreSQL. */
@NullMarked
package dev.negentropy.bench.tables;

import org.jspecify.annotations.NullMarked;
