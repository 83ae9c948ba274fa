package dev.negentropy.tables;

import java.util.List;

/**
 * Which columns count besides the key, by their normalized names.
 *
 * @param only empty for all
 */
public record ColumnChoice(List<String> only, List<String> ignored) {

    public static final ColumnChoice ALL = new ColumnChoice(List.of(), List.of());

    public boolean includes(String name) {
        return (only.isEmpty() || only.contains(name)) && !ignored.contains(name);
    }
}
