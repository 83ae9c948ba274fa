/** Connections to PostgreSQL: migrations, transactions, notifications and outages. */
@NullMarked
package dev.negentropy.database;

import org.jspecify.annotations.NullMarked;
