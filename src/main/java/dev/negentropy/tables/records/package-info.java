/** The rows of a table as the records of a set. */
@NullMarked
package dev.negentropy.tables.records;

import org.jspecify.annotations.NullMarked;
