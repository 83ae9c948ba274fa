/** The commands of the command line. */
@NullMarked
package dev.negentropy.cli;

import org.jspecify.annotations.NullMarked;
