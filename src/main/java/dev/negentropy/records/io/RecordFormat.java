package dev.negentropy.records.io;

import dev.negentropy.access.Refusal;
import dev.negentropy.access.limits.Limit;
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

    /** Reads one JSON object as a version of a key. It blocks. */
    public static SourceRecord readVersion(String key, BufferedReader text, Limit payloadLimit) {
        RecordAssembler assembler = new RecordAssembler(payloadLimit);
        JsonInput json = new JsonInput(text, Refusal.Code.INVALID_RECORD, assembler.longestField());
        try (JsonRecordReader reader = new JsonRecordReader(json, assembler, JsonObjects.Layout.LINES)) {
            return reader.readVersionOf(key);
        }
    }

    public JsonObjects.Layout jsonLayout() {
        return this == JSON ? JsonObjects.Layout.ARRAY : JsonObjects.Layout.LINES;
    }
}
