/** The routes of sets, their records and reconciliation sessions. */
@NullMarked
package dev.negentropy.web.sets;

import org.jspecify.annotations.NullMarked;
