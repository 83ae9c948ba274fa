/** The files and services that a command's arguments name. */
@NullMarked
package dev.negentropy.cli.sides;

import org.jspecify.annotations.NullMarked;
