/** Finds the rows in which two tables differ. */
@NullMarked
package dev.negentropy.tables.compare;

import org.jspecify.annotations.NullMarked;
