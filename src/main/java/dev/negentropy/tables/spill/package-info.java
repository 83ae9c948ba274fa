/** Temporary files, which let tables of any size be compared in bounded memory. */
@NullMarked
package dev.negentropy.tables.spill;

import org.jspecify.annotations.NullMarked;
