/** What the benchmarks over the wire share: a socket, a stopwatch, a table and the service under test. */
@NullMarked
package dev.negentropy.bench.support;

import org.jspecify.annotations.NullMarked;
