/** Makes a database table agree with another table, or writes the SQL that would. */
@NullMarked
package dev.negentropy.tables.repair;

import org.jspecify.annotations.NullMarked;
