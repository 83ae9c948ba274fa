/** Records as people write them: JSON, NDJSON and CSV. */
@NullMarked
package dev.negentropy.sets.format;

import org.jspecify.annotations.NullMarked;
