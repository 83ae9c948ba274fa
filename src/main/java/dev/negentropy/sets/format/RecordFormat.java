package dev.negentropy.sets.format;

import dev.negentropy.access.Limit;
import java.io.InputStream;
import java.io.Reader;
import java.nio.charset.Charset;

/** The ways to write a list of records. */
public enum RecordFormat {
    JSON,
    NDJSON,
    CSV;

    public RecordReader reader(InputStream source, Charset charset, Limit payloadLimit) {
        Reader text = new StrictText(source, charset);
        RecordAssembler assembler = new RecordAssembler(payloadLimit);
        return this == CSV ? new CsvRecordReader(text, assembler) : new JsonRecordReader(text, assembler, this == JSON);
    }
}
