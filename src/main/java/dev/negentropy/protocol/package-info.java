/** Negentropy V1 over a small storage interface, with no I/O and nothing but the JDK. */
@NullMarked
package dev.negentropy.protocol;

import org.jspecify.annotations.NullMarked;
