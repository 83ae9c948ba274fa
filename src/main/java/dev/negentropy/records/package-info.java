/** Records and their checksums, as values. It needs nothing but the JDK. */
@NullMarked
package dev.negentropy.records;

import org.jspecify.annotations.NullMarked;
