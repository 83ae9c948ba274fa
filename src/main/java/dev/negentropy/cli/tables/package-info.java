/** The options and reports of comparing and repairing tables. */
@NullMarked
package dev.negentropy.cli.tables;

import org.jspecify.annotations.NullMarked;
