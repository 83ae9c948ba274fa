/** What a command shows its user: output, progress and errors. */
@NullMarked
package dev.negentropy.cli.terminal;

import org.jspecify.annotations.NullMarked;
