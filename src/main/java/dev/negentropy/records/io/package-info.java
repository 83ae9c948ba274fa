/** Records as people write them: JSON, NDJSON and CSV. */
@NullMarked
package dev.negentropy.records.io;

import org.jspecify.annotations.NullMarked;
