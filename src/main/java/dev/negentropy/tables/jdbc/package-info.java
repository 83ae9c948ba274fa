/** A table in PostgreSQL, MariaDB, MySQL or SQLite, and what differs between those. */
@NullMarked
package dev.negentropy.tables.jdbc;

import org.jspecify.annotations.NullMarked;
