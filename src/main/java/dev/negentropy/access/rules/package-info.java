/** Storage for what admins manage: kept in PostgreSQL, cached in memory, and audited. */
@NullMarked
package dev.negentropy.access.rules;

import org.jspecify.annotations.NullMarked;
