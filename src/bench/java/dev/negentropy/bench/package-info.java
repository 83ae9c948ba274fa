/** The benchmarks' command line. */
@NullMarked
package dev.negentropy.bench;

import org.jspecify.annotations.NullMarked;
