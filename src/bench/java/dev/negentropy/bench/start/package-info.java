/** How long the service takes to start. */
@NullMarked
package dev.negentropy.bench.start;

import org.jspecify.annotations.NullMarked;
