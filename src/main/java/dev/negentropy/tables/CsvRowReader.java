package dev.negentropy.tables;

import dev.negentropy.records.io.CsvTable;
import dev.negentropy.records.io.RecordAssembler;
import dev.negentropy.records.io.RecordReader;
import dev.negentropy.records.io.SourceRecord;
import java.io.BufferedReader;
import java.io.IOException;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Reads any table from CSV. */
final class CsvRowReader implements RecordReader {

    private final CsvTable table;
    private final RowAssembler rows;

    CsvRowReader(BufferedReader text, RecordAssembler assembler, TableColumns columns) throws IOException {
        this.table = new CsvTable(
                text, assembler, names -> columns.missingFrom(names).isEmpty());
        this.rows = new RowAssembler(columns, assembler);
        rows.checkNames(table.names(), table.line());
    }

    @Override
    public @Nullable SourceRecord next() {
        Map<String, String> cells = table.next();
        return cells == null ? null : rows.assemble(cells, table.line());
    }

    @Override
    public void close() {
        table.close();
    }
}
