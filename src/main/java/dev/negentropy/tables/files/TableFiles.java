package dev.negentropy.tables.files;

import dev.negentropy.access.Refusal;
import dev.negentropy.access.limits.Limit;
import dev.negentropy.records.io.RecordAssembler;
import dev.negentropy.records.io.RecordFormat;
import dev.negentropy.tables.Column;
import dev.negentropy.tables.Table;
import dev.negentropy.tables.spill.SpooledTable;
import java.util.List;

/** Opens the export of any table. */
public final class TableFiles {

    private TableFiles() {}

    public static Table open(TextFile file, RecordFormat format, FileLayout layout, Limit cellLimit) {
        RecordAssembler limits = new RecordAssembler(cellLimit);
        if (format == RecordFormat.CSV) {
            return new DelimitedTable(file, layout, limits);
        }
        return new SpooledTable(
                file.toString(),
                rows -> file.read(text -> {
                    new JsonRows(text, format.jsonLayout(), limits.longestField()).readAll(rows);
                    return rows;
                }));
    }

    /** Refuses a header whose names repeat, or that lacks a column of the key. */
    static void checkNames(List<String> names, List<String> key, long line) {
        List<String> normalized = names.stream().map(Column::normalize).toList();
        Column.firstRepeated(names)
                .map(name -> "The column " + Refusal.quote(name) + " comes twice")
                .or(() -> key.stream()
                        .filter(name -> !normalized.contains(name))
                        .findFirst()
                        .map(name -> "There is no column " + Refusal.quote(name) + " among "
                                + Refusal.quote(String.join(", ", names))
                                + ". If the file has no header, see --header"))
                .ifPresent(reason -> {
                    throw new Refusal(Refusal.Code.INVALID_RECORD, reason).onLine(line);
                });
    }
}
