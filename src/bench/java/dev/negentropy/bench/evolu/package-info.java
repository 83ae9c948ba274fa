/** Measures relays of Evolu's protocol, ours or any other. */
@NullMarked
package dev.negentropy.bench.evolu;

import org.jspecify.annotations.NullMarked;
