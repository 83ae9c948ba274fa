/** PostgreSQL: the embedded server, connections, migrations, transactions and notifications. */
@NullMarked
package dev.negentropy.database;

import org.jspecify.annotations.NullMarked;
