/** When two differently written cells are the same value. */
@NullMarked
package dev.negentropy.tables.values;

import org.jspecify.annotations.NullMarked;
