package dev.negentropy.cli;

import static java.util.stream.Collectors.joining;

import dev.negentropy.cli.terminal.Formatting;
import dev.negentropy.records.Payload;
import dev.negentropy.records.SetRecord;
import dev.negentropy.records.io.RecordJson;
import dev.negentropy.tables.TableColumns;
import dev.negentropy.tables.TableRow;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Formats the differences, for people or as JSON: as rows where the records hold those of a table. */
record DriftReport(Drift drift, Optional<TableColumns> table) {

    private record ChangeJson(Object from, Object to) {}

    Stream<String> lines() {
        return Stream.of(
                        drift.removed().stream().map(record -> "- " + describe(record)),
                        drift.added().stream().map(record -> "+ " + describe(record)),
                        drift.changed().stream().map(change -> "~ " + describe(change)))
                .flatMap(lines -> table.isPresent() ? lines.sorted() : lines);
    }

    Map<String, Object> json() {
        Map<String, Object> json = new LinkedHashMap<>();
        json.put("added", drift.added().stream().map(this::json).toList());
        json.put("removed", drift.removed().stream().map(this::json).toList());
        json.put(
                "changed",
                drift.changed().stream()
                        .map(change -> new ChangeJson(json(change.from()), json(change.to())))
                        .toList());
        return json;
    }

    private Object json(SetRecord record) {
        return row(record).<Object>map(TableRow::cells).orElseGet(() -> RecordJson.of(record));
    }

    private String describe(SetRecord record) {
        return row(record)
                .map(row -> (cells(row, key().stream()) + "  "
                                + cells(row, row.cells().keySet().stream().filter(name -> !key().contains(name))))
                        .strip())
                .orElseGet(() -> name(record) + " " + content(record));
    }

    private String describe(Drift.Change change) {
        TableRow from = row(change.from()).orElse(null);
        TableRow to = row(change.to()).orElse(null);
        if (from == null || to == null) {
            return name(change.from()) + " " + content(change.from()) + " -> " + content(change.to());
        }
        String cells = Stream.concat(from.cells().keySet().stream(), to.cells().keySet().stream())
                .distinct()
                .sorted()
                .filter(name ->
                        !Objects.equals(from.cells().get(name), to.cells().get(name)))
                .map(name -> name + ": " + value(from.cells().get(name)) + " -> "
                        + value(to.cells().get(name)))
                .collect(joining(", "));
        // Equal rows differ as records if they were dated by different columns.
        return cells(from, key().stream()) + "  "
                + (cells.isEmpty() ? "dated " + time(change.from()) + " -> " + time(change.to()) : cells);
    }

    private Optional<TableRow> row(SetRecord record) {
        return table.flatMap(
                columns -> TableRow.of(record).filter(row -> row.key(columns).isPresent()));
    }

    private List<String> key() {
        return table.orElseThrow().key();
    }

    private static String cells(TableRow row, Stream<String> names) {
        return names.map(name -> name + "=" + value(row.cells().get(name))).collect(joining(" "));
    }

    /** Quotes only what could be mistaken. */
    private static String value(@Nullable String cell) {
        if (cell == null) {
            return "NULL";
        }
        return cell.matches("[\\p{L}\\p{N}._:@/+-]+") && !cell.equals("NULL") ? cell : Formatting.quote(cell);
    }

    private static String name(SetRecord record) {
        return record.key() == null ? record.id().toHex() : value(record.key());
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
