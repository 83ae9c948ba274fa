package dev.negentropy.cli;

import dev.negentropy.cli.terminal.Formatting;
import dev.negentropy.records.Payload;
import dev.negentropy.records.SetRecord;
import dev.negentropy.records.io.RecordJson;
import dev.negentropy.tables.RowText;
import dev.negentropy.tables.TableRow;
import dev.negentropy.tables.values.RowKey;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Formats the differences, for people or as JSON: as rows, in key order, where the records hold those of a table.
 *
 * @param key empty if the records are not rows
 * @param limit the most to show of each kind
 */
record DriftReport(Drift drift, List<String> key, long limit) {
    private record ChangeJson(Object from, Object to) {}

    Stream<String> lines() {
        return Stream.of(
                        shown(drift.removed(), Function.identity()).map(record -> "- " + describe(record)),
                        shown(drift.added(), Function.identity()).map(record -> "+ " + describe(record)),
                        shown(drift.changed(), Drift.Change::to).map(change -> "~ " + describe(change)))
                .flatMap(Function.identity());
    }

    Map<String, Object> json() {
        Map<String, Object> json = new LinkedHashMap<>();
        json.put(
                "added",
                shown(drift.added(), Function.identity()).map(this::json).toList());
        json.put(
                "removed",
                shown(drift.removed(), Function.identity()).map(this::json).toList());
        json.put(
                "changed",
                shown(drift.changed(), Drift.Change::to)
                        .map(change -> new ChangeJson(json(change.from()), json(change.to())))
                        .toList());
        return json;
    }

    Map<String, Long> changesByColumn() {
        return drift.changed().stream()
                .flatMap(change -> changedColumns(change).stream())
                .collect(Collectors.groupingBy(Function.identity(), TreeMap::new, Collectors.counting()));
    }

    /** The sort is stable, so records that are not rows stay in the order of a set. */
    private <T> Stream<T> shown(List<T> entries, Function<T, SetRecord> recordOf) {
        record Keyed<E>(E entry, @Nullable RowKey key) {}
        return entries.stream()
                .map(entry -> new Keyed<>(
                        entry,
                        row(recordOf.apply(entry)).flatMap(row -> row.key(key)).orElse(null)))
                .sorted(Comparator.comparing(Keyed::key, Comparator.nullsLast(Comparator.naturalOrder())))
                .limit(limit)
                .map(Keyed::entry);
    }

    private Object json(SetRecord record) {
        return row(record).<Object>map(TableRow::cells).orElseGet(() -> RecordJson.of(record));
    }

    private String describe(SetRecord record) {
        return row(record).map(row -> RowText.row(row, key)).orElseGet(() -> name(record) + " " + content(record));
    }

    private String describe(Drift.Change change) {
        TableRow from = row(change.from()).orElse(null);
        TableRow to = row(change.to()).orElse(null);
        if (from == null || to == null) {
            return name(change.from()) + " " + content(change.from()) + " -> " + content(change.to());
        }
        // Equal rows differ as records if they were dated by different columns.
        return RowText.change(from, to, key, changedColumns(from, to))
                + (from.equals(to) ? "dated " + time(change.from()) + " -> " + time(change.to()) : "");
    }

    private List<String> changedColumns(Drift.Change change) {
        TableRow from = row(change.from()).orElse(null);
        TableRow to = row(change.to()).orElse(null);
        return from == null || to == null ? List.of() : changedColumns(from, to);
    }

    private static List<String> changedColumns(TableRow from, TableRow to) {
        return Stream.concat(from.cells().keySet().stream(), to.cells().keySet().stream())
                .distinct()
                .sorted()
                .filter(name ->
                        !Objects.equals(from.cells().get(name), to.cells().get(name)))
                .toList();
    }

    private Optional<TableRow> row(SetRecord record) {
        return key.isEmpty()
                ? Optional.empty()
                : TableRow.of(record).filter(row -> row.key(key).isPresent());
    }

    private static String name(SetRecord record) {
        return record.key() == null ? record.id().toHex() : RowText.value(record.key());
    }

    private static String content(SetRecord record) {
        Payload payload = record.payload();
        return payload == null
                ? time(record) + (record.isDeletion() ? " deleted" : "")
                : time(record) + " "
                        + payload.text().map(Formatting::quote).orElseGet(() -> "base64:" + payload.base64());
    }

    private static String time(SetRecord record) {
        return Long.toUnsignedString(record.item().timestamp());
    }
}
