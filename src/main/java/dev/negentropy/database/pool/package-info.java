/** Lends the pool's connections to tenants in turn, and cancels the queries that they abandon. */
@NullMarked
package dev.negentropy.database.pool;

import org.jspecify.annotations.NullMarked;
