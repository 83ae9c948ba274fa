package dev.negentropy.records.io;

import dev.negentropy.access.Limit;
import dev.negentropy.access.Refusal;
import java.io.BufferedReader;
import java.io.IOException;

/** The ways to write a list of records. {@link Text} opens a file for them. */
public enum RecordFormat {
    JSON,
    NDJSON,
    CSV;

    /** Reads text that has the fields of records. It blocks. */
    public RecordReader reader(BufferedReader text, Limit payloadLimit) throws IOException {
        RecordAssembler assembler = new RecordAssembler(payloadLimit);
        return this == CSV
                ? new CsvRecordReader(text, assembler)
                : new JsonRecordReader(
                        new JsonInput(text, Refusal.Code.INVALID_RECORD, assembler.longestField()),
                        assembler,
                        jsonLayout());
    }

    /** Reads any table, making a record of each {@link TableRow}. It blocks. */
    public RecordReader tableReader(BufferedReader text, Limit payloadLimit, TableColumns columns) throws IOException {
        RecordAssembler assembler = new RecordAssembler(payloadLimit);
        return this == CSV
                ? new CsvRowReader(text, assembler, columns)
                : new JsonRowReader(text, assembler, columns, jsonLayout());
    }

    private JsonObjects.Layout jsonLayout() {
        return this == JSON ? JsonObjects.Layout.ARRAY : JsonObjects.Layout.LINES;
    }
}
