package dev.negentropy.tables;

import dev.negentropy.access.limits.Limit;
import dev.negentropy.records.io.RecordAssembler;
import dev.negentropy.records.io.RecordFormat;
import dev.negentropy.records.io.RecordReader;
import java.io.BufferedReader;
import java.io.IOException;

/** Opens the export of any table as records. */
public final class TableReaders {

    private TableReaders() {}

    /** Returns a reader that makes a record of each {@link TableRow}. It blocks. */
    public static RecordReader open(RecordFormat format, BufferedReader text, Limit payloadLimit, TableColumns columns)
            throws IOException {
        RecordAssembler assembler = new RecordAssembler(payloadLimit);
        return format == RecordFormat.CSV
                ? new CsvRowReader(text, assembler, columns)
                : new JsonRowReader(text, assembler, columns, format.jsonLayout());
    }
}
