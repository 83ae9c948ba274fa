package dev.negentropy.tables.files;

import dev.negentropy.access.Refusal;
import dev.negentropy.records.io.RecordExport;
import dev.negentropy.records.io.RecordFormat;
import dev.negentropy.tables.Column;
import dev.negentropy.tables.Row;
import dev.negentropy.tables.Table;
import dev.negentropy.tables.TableException;
import dev.negentropy.tables.TableRow;
import dev.negentropy.tables.values.Numbers;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.io.Writer;
import java.util.ArrayList;
import java.util.List;
import java.util.StringJoiner;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Writes a table as a file that reads back to the same rows. */
public final class TableWriter {

    private static final Pattern NEEDS_QUOTES = Pattern.compile("^$|^\\s|\\s$|[\",\\r\\n]");

    private final RecordFormat format;
    private final Writer out;
    private final List<String> names;
    private long count;

    private TableWriter(RecordFormat format, Writer out, List<String> names) {
        this.format = format;
        this.out = out;
        this.names = names;
    }

    /** Returns how many rows there were. */
    public static long write(Table table, RecordFormat format, Writer out) throws IOException {
        TableWriter writer = new TableWriter(
                format, out, table.columns().stream().map(Column::name).toList());
        out.write(
                switch (format) {
                    case CSV -> csv(new ArrayList<>(writer.names));
                    case JSON -> "[";
                    case NDJSON -> "";
                });
        table.scan(table.columns(), writer::append);
        out.write(format == RecordFormat.JSON ? "\n]\n" : "");
        return writer.count;
    }

    private void append(Row row) {
        try {
            out.write(
                    switch (format) {
                        case CSV -> csv(row.cells());
                        case JSON ->
                            (count == 0 ? "\n" : ",\n")
                                    + TableRow.of(names, row).toJson();
                        case NDJSON -> TableRow.of(names, row).toJson() + "\n";
                    });
            count++;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Empty text is in quotes and NULL is not, as PostgreSQL's COPY has it. */
    private static String csv(List<@Nullable String> cells) {
        StringJoiner line = new StringJoiner(",", "", "\r\n");
        for (String cell : cells) {
            if (cell != null && RecordExport.isFormula(cell) && Numbers.parse(cell) == null) {
                throw new TableException("A spreadsheet would run the cell " + Refusal.quote(cell)
                        + " as a formula, so it is not written as CSV. Use a .jsonl file");
            }
            line.add(
                    cell == null
                            ? ""
                            : NEEDS_QUOTES.matcher(cell).find() ? '"' + cell.replace("\"", "\"\"") + '"' : cell);
        }
        return line.toString();
    }
}
