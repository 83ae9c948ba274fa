package dev.negentropy.cli.sides;

import dev.negentropy.access.Refusal;
import dev.negentropy.access.limits.Limit;
import dev.negentropy.cli.terminal.CommandFailure;
import dev.negentropy.cli.terminal.ProgressBar;
import dev.negentropy.cli.terminal.Terminal;
import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.Item;
import dev.negentropy.records.SetRecord;
import dev.negentropy.records.io.InputHint;
import dev.negentropy.records.io.RecordFormat;
import dev.negentropy.records.io.RecordReader;
import dev.negentropy.records.io.SourceRecord;
import dev.negentropy.records.io.Text;
import dev.negentropy.sync.RecordStore;
import dev.negentropy.sync.StoreSide;
import dev.negentropy.tables.ColumnChoice;
import dev.negentropy.tables.Table;
import dev.negentropy.tables.files.DelimitedTable;
import dev.negentropy.tables.files.FileLayout;
import dev.negentropy.tables.files.TableFiles;
import dev.negentropy.tables.files.TextFile;
import dev.negentropy.tables.files.TsvStyle;
import dev.negentropy.tables.records.RowRecords;
import dev.negentropy.tables.records.StoredColumns;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.Charset;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** Reads files as the options say, with the reader that the service itself uses. */
public final class FileInput {

    /** The most that a service can be set to take. */
    static final Limit PAYLOAD_LIMIT = new Limit(256 << 20, "negentropy.limits.payload");

    static final Limit ANY_SIZE = new Limit(Long.MAX_VALUE, "");
    private static final int MOST_LEADING_SPACE = 4096;

    private final Terminal terminal;

    @Option(
            names = "--key",
            paramLabel = "COLUMN",
            split = ",",
            description =
                    "Read files as exports of any table, whose rows these columns tell apart. Default for a database: its primary key.")
    private List<String> key = new ArrayList<>();

    @Option(names = "--timestamp", paramLabel = "COLUMN", description = "With --key: the column that dates a row.")
    private @Nullable String timestamp;

    @Option(
            names = "--charset",
            paramLabel = "NAME",
            description = "The encoding of files that have no byte-order mark, such as windows-1250.")
    private @Nullable Charset charset;

    @Option(
            names = "--header",
            paramLabel = "COLUMN",
            split = ",",
            description = "The names of the columns, for table exports that have no header.")
    private List<String> header = new ArrayList<>();

    @Option(
            names = "--tsv",
            paramLabel = "STYLE",
            description =
                    "What wrote a table's tab-separated text: spreadsheet, postgres, mariadb or plain. Default: detected.")
    private @Nullable TsvStyle tsv;

    interface ByteReader<T> {
        T read(InputStream bytes) throws IOException;
    }

    public FileInput(Terminal terminal) {
        this.terminal = terminal;
    }

    /** Returns the columns that {@code --key} names. */
    public List<String> key() {
        return ColumnNames.normalize(key);
    }

    /** Reads a whole table as the records that a set would hold for it. */
    public RowSide rows(Table table, List<String> keyColumns, ColumnChoice choice) {
        StoredColumns columns =
                new StoredColumns(keyColumns, timestamp == null ? null : ColumnNames.normalize(timestamp), choice);
        return new RowSide(table.toString(), new RowRecords(table, columns, PAYLOAD_LIMIT), keyColumns);
    }

    /** Opens the export of a table, whose header has these columns. */
    public Table table(FileName name, List<String> keyColumns, Traffic traffic) {
        InputFile file = new InputFile(name, terminal, charset);
        traffic.offerBaseline(file);
        FileLayout layout = new FileLayout(
                keyColumns, header.stream().map(ColumnNames::normalize).toList(), tsv);
        Table table = TableFiles.open(file, file.read(text -> formatOf(name, text)), layout, PAYLOAD_LIMIT);
        if (table instanceof DelimitedTable text && text.detectedStyle().equals(Optional.of(TsvStyle.MARIADB))) {
            terminal.note(name + " is read as MariaDB's client writes it, so the word NULL is NULL. See --tsv.");
        }
        return table;
    }

    /** Reads a whole file of records, so that a fault on its last line stops a command before it changes anything. */
    public FileSide records(FileName name) {
        if (timestamp != null || tsv != null || !header.isEmpty()) {
            throw new CommandFailure(
                    (timestamp != null ? "--timestamp" : tsv != null ? "--tsv" : "--header") + " needs --key");
        }
        return readOnce(name, bytes -> {
            BufferedReader text = Text.open(bytes, charset, ANY_SIZE);
            try (RecordReader reader = formatOf(name, text).reader(text, PAYLOAD_LIMIT)) {
                return new FileSide(name, byId(reader));
            }
        });
    }

    /** Replaces bytes that cannot be decoded, so that one damaged event does not stop the rest. */
    public <T> T signedText(FileName name, TextFile.TextReader<T> reader) {
        return readOnce(name, bytes -> reader.read(Text.openLeniently(bytes, charset, ANY_SIZE)));
    }

    private <T> T readOnce(FileName name, ByteReader<T> reader) {
        try (ProgressBar progress = new ProgressBar(terminal, "Reading", name.size())) {
            return read(name, () -> new CountedStream(name.open(terminal), progress::advance), reader);
        }
    }

    /** Reads a file's bytes, and names the file in any failure. */
    static <T> T read(FileName name, CommandFailure.Call<InputStream> source, ByteReader<T> reader) {
        try (InputStream bytes = source.run()) {
            return reader.read(bytes);
        } catch (Refusal refusal) {
            throw new CommandFailure(name + ": " + refusal.reason() + adviceFor(refusal));
        } catch (IOException | RuntimeException e) {
            throw CommandFailure.of(name, e);
        }
    }

    private static String adviceFor(Refusal refusal) {
        if (InputHint.UNCLEAR_CHARSET.isOn(refusal)) {
            return " with --charset";
        }
        return InputHint.UNKNOWN_FIELD.isOn(refusal) ? ". To read any other table, pass --key" : "";
    }

    /** Goes by the first character, since pipes have no extension and JSON Lines is often saved as .json. */
    private static RecordFormat formatOf(FileName name, BufferedReader text) throws IOException {
        RecordFormat named = name.format().orElse(null);
        if (named == RecordFormat.CSV) {
            return named;
        }
        text.mark(MOST_LEADING_SPACE + 1);
        int first = text.read();
        for (int i = 1; i < MOST_LEADING_SPACE && Character.isWhitespace(first); i++) {
            first = text.read();
        }
        text.reset();
        if (first < 0 && named != RecordFormat.NDJSON) {
            throw new CommandFailure(name + ": It is empty, as a failed export would be");
        }
        if (first == '[') {
            return RecordFormat.JSON;
        }
        return first == '{' || named != null ? RecordFormat.NDJSON : RecordFormat.CSV;
    }

    private static Map<Id, SetRecord> byId(RecordReader reader) throws IOException {
        Map<Id, SetRecord> records = new LinkedHashMap<>();
        for (SourceRecord next = reader.next(); next != null; next = reader.next()) {
            if (next.needsTimestamp()) {
                throw new Refusal(Refusal.Code.INVALID_RECORD, "In a file, a record that has a key needs a timestamp")
                        .onLine(next.line());
            }
            Id id = next.record().id();
            SetRecord earlier = records.putIfAbsent(id, next.record());
            if (earlier != null && !earlier.equals(next.record())) {
                throw new Refusal(
                                Refusal.Code.RECORD_CONFLICT,
                                "The id " + id + " is on an earlier line, with another timestamp or payload")
                        .onLine(next.line());
            }
        }
        dropSuperseded(records);
        return records;
    }

    /** A file may list several versions of a key, and then holds the latest, as a keyed set would. */
    private static void dropSuperseded(Map<Id, SetRecord> records) throws IOException {
        Map<String, Item> latest = StoreSide.latestByKey(RecordStore.of(records));
        records.values()
                .removeIf(record -> record.key() != null && !record.item().equals(latest.get(record.key())));
    }
}
