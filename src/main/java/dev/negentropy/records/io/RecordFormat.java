package dev.negentropy.records.io;

import dev.negentropy.access.Limit;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.charset.Charset;

/** The ways to write a list of records. {@link Text} opens a file for them. */
public enum RecordFormat {
    JSON,
    NDJSON,
    CSV;

    /** Reads what a service sent, which is neither compressed nor in need of any guess. It blocks. */
    public RecordReader reader(InputStream source, Charset charset, Limit payloadLimit) {
        try {
            return reader(new BufferedReader(new StrictText(source, charset)), payloadLimit);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Reads text that has the fields of records. It blocks. */
    public RecordReader reader(BufferedReader text, Limit payloadLimit) throws IOException {
        RecordAssembler assembler = new RecordAssembler(payloadLimit);
        return this == CSV ? new CsvRecordReader(text, assembler) : new JsonRecordReader(text, assembler, this == JSON);
    }

    /** Reads any table, making a record of each {@link TableRow}. It blocks. */
    public RecordReader tableReader(BufferedReader text, Limit payloadLimit, TableColumns columns) throws IOException {
        RecordAssembler assembler = new RecordAssembler(payloadLimit);
        return this == CSV
                ? new CsvRowReader(text, assembler, columns)
                : new JsonRowReader(text, assembler, columns, this == JSON);
    }
}
