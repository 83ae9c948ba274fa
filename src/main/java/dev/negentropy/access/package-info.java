/** The supported policy interfaces, and the types that they take. */
@NullMarked
package dev.negentropy.access;

import org.jspecify.annotations.NullMarked;
