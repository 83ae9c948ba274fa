/** The benchmarks' command line, and the reports that they share. */
@NullMarked
package dev.negentropy.bench;

import org.jspecify.annotations.NullMarked;
