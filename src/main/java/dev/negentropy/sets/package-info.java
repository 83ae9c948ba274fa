/** Named sets of records: storing them, reading them, following their changes, and viewing them as indexes. */
@NullMarked
package dev.negentropy.sets;

import org.jspecify.annotations.NullMarked;
