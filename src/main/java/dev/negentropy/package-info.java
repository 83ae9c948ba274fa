/** The application's entry point. */
@NullMarked
package dev.negentropy;

import org.jspecify.annotations.NullMarked;
