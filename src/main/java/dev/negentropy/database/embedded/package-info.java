/** The PostgreSQL server that the service runs itself when it is given none. */
@NullMarked
package dev.negentropy.database.embedded;

import org.jspecify.annotations.NullMarked;
