/** Reconciliation sessions, and the cache of indexes whose snapshots they pin. */
@NullMarked
package dev.negentropy.session;

import org.jspecify.annotations.NullMarked;
