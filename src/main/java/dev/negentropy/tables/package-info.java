/** Reads the rows of any table export as records. */
@NullMarked
package dev.negentropy.tables;

import org.jspecify.annotations.NullMarked;
