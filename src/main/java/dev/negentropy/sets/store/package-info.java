/** The tables of sets: their rows, their locks, their change log, and the statements that write them. */
@NullMarked
package dev.negentropy.sets.store;

import org.jspecify.annotations.NullMarked;
