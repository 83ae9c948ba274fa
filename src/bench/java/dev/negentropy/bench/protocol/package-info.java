/** Measures the protocol and its storages in one process, beside other implementations. */
@NullMarked
package dev.negentropy.bench.protocol;

import org.jspecify.annotations.NullMarked;
