/** Checks that the service holds up: under more data, at its limits, and among ill-behaved clients. */
@NullMarked
package dev.negentropy.bench.strain;

import org.jspecify.annotations.NullMarked;
