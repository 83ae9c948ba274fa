package dev.negentropy.records.io;

import dev.negentropy.access.Refusal;
import java.io.BufferedReader;
import java.io.IOException;
import java.util.EnumMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Reads CSV whose columns are the fields of a record. An empty cell is a field left out. */
final class CsvRecordReader implements RecordReader {

    private final CsvTable table;
    private final RecordAssembler assembler;
    private final Map<RecordField, String> columns = new EnumMap<>(RecordField.class);

    CsvRecordReader(BufferedReader text, RecordAssembler assembler) throws IOException {
        this.assembler = assembler;
        this.table = new CsvTable(
                text, assembler, names -> names.stream().map(String::strip).anyMatch(RecordField::identifies));
        try {
            table.names().forEach(this::addColumn);
        } catch (Refusal refusal) {
            throw refusal.onLine(table.line());
        }
    }

    @Override
    public @Nullable SourceRecord next() {
        Map<String, String> row = table.next();
        if (row == null) {
            return null;
        }
        Map<RecordField, String> fields = new EnumMap<>(RecordField.class);
        columns.forEach((field, name) -> {
            String cell = row.getOrDefault(name, "");
            if (!cell.isEmpty()) {
                fields.put(field, cell);
            }
        });
        return assembler.assemble(fields, table.line());
    }

    @Override
    public void close() {
        table.close();
    }

    private void addColumn(String name) {
        RecordField field = RecordField.named(name);
        if (columns.put(field, name) != null) {
            throw field.invalid("The header names " + field.label + " twice");
        }
    }
}
