/** The command line: a client of the service that starts without Spring. */
@NullMarked
package dev.negentropy.cli;

import org.jspecify.annotations.NullMarked;
