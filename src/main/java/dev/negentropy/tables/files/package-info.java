/** Reads and writes the exports of tables: CSV, tab-separated text and JSON. */
@NullMarked
package dev.negentropy.tables.files;

import org.jspecify.annotations.NullMarked;
