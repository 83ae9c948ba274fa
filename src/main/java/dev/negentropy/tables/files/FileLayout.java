package dev.negentropy.tables.files;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What the user has said about a file's layout.
 *
 * @param key normalized names, by which the header is found below any title
 * @param header the names of the columns, if the file has no header, and otherwise empty
 * @param tsv how tab-separated text was written, or null to find that out
 */
public record FileLayout(
        List<String> key, List<String> header, @Nullable TsvStyle tsv) {}
