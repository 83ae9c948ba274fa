package dev.negentropy.cli.sides;

import dev.negentropy.cli.terminal.CommandFailure;
import dev.negentropy.records.SetRecord;
import dev.negentropy.records.io.RecordExport;
import dev.negentropy.records.io.RecordFormat;
import java.io.IOException;
import java.io.Writer;
import java.util.List;

/** Writes records one at a time, as a file that reads back to the same records. */
public final class RecordWriter {

    private final RecordFormat format;
    private final Writer out;
    private long count;

    private RecordWriter(RecordFormat format, Writer out) {
        this.format = format;
        this.out = out;
    }

    public static RecordWriter begin(RecordFormat format, boolean keyed, Writer out) throws IOException {
        out.write(
                switch (format) {
                    case CSV -> RecordExport.csvHeader(keyed);
                    case JSON -> "[";
                    case NDJSON -> "";
                });
        return new RecordWriter(format, out);
    }

    /** Returns how many records there were. */
    public long end() throws IOException {
        out.write(format == RecordFormat.JSON ? "\n]\n" : "");
        return count;
    }

    public void append(SetRecord record) throws IOException {
        if (format == RecordFormat.CSV
                && record.key() == null
                && record.payload() != null
                && record.payloadLength() == 0) {
            throw new CommandFailure(
                    "CSV cannot hold the empty payload of " + record.item().id() + ". Use a .jsonl file");
        }
        List<SetRecord> one = List.of(record);
        out.write(
                switch (format) {
                    case CSV -> RecordExport.csv(one);
                    case JSON ->
                        (count == 0 ? "\n" : ",\n") + RecordExport.ndjson(one).strip();
                    case NDJSON -> RecordExport.ndjson(one);
                });

        count++;
    }
}
