/** A table as columns and rows of text, wherever it is kept. */
@NullMarked
package dev.negentropy.tables;

import org.jspecify.annotations.NullMarked;
