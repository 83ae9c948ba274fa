package dev.negentropy.tables.records;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.negentropy.access.Refusal;
import dev.negentropy.access.limits.Limit;
import dev.negentropy.protocol.Id;
import dev.negentropy.records.SetRecord;
import dev.negentropy.records.io.RecordAssembler;
import dev.negentropy.records.io.RecordField;
import dev.negentropy.sync.RecordStore;
import dev.negentropy.tables.Column;
import dev.negentropy.tables.Row;
import dev.negentropy.tables.Table;
import dev.negentropy.tables.TableException;
import dev.negentropy.tables.TableRow;
import dev.negentropy.tables.spill.Decoder;
import dev.negentropy.tables.spill.Encoder;
import dev.negentropy.tables.spill.SortedRows;
import dev.negentropy.tables.spill.TempFile;
import dev.negentropy.tables.values.Numbers;
import dev.negentropy.tables.values.RowKey;
import dev.negentropy.tables.values.Times;
import java.math.BigDecimal;
import java.util.AbstractCollection;
import java.util.Collection;
import java.util.EnumMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/**
 * The rows of a table as records, to be compared with a set or stored in one. They are read once, into a temporary file.
 * Memory holds 16 bytes or so for each, to find it by its id.
 */
public final class RowRecords implements RecordStore, AutoCloseable {

    /** What databases write for no date, or for one that is before 1970 or after all others. */
    private static final Pattern UNDATED = Pattern.compile("0000-00-00.*|-?infinity|.* BC");

    private static final long SORT_BYTES = 32 << 20;

    private final TempFile file = new TempFile();
    private final Encoder encoder = new Encoder();
    private final OffsetIndex offsets = new OffsetIndex();
    private final RecordAssembler assembler;
    private int size;

    /** Reads the whole table, so that a fault in its last row stops a command before it changes anything. */
    public RowRecords(Table table, StoredColumns columns, Limit payloadLimit) {
        this.assembler = new RecordAssembler(payloadLimit);
        List<Column> wanted = columns.chosenFrom(table);
        List<String> names = wanted.stream().map(Column::normalName).toList();
        try (SortedRows keys = new SortedRows(row -> new RowKey(row.cells()), SORT_BYTES)) {
            int[] keyPositions = columns.key().stream().mapToInt(names::indexOf).toArray();
            table.scan(wanted, row -> {
                append(record(TableRow.of(names, row), row.line(), columns));
                keys.add(row.select(keyPositions));
            });
            checkUnique(keys);
        } catch (Refusal refusal) {
            file.close();
            throw new TableException(table + ": " + refusal.reason().replaceFirst("^Line 0: ", ""), refusal);
        }
    }

    public int size() {
        return size;
    }

    /** Returns the records in the table's order, as a view that reads them as they are needed. */
    public Collection<SetRecord> all() {
        return new AbstractCollection<>() {
            @Override
            public Iterator<SetRecord> iterator() {
                return Decoder.entries(file, 0, size, decoder -> decode(decoder.row()));
            }

            @Override
            public int size() {
                return size;
            }
        };
    }

    @Override
    public void forEach(Consumer<SetRecord> action) {
        all().forEach(action);
    }

    @Override
    public Collection<SetRecord> fetch(List<Id> ids) {
        return ids.stream()
                .flatMap(id -> offsets.find(id.word0())
                        .mapToObj(offset -> decode(Decoder.rowAt(file, offset)))
                        .filter(record -> record.id().equals(id)))
                .toList();
    }

    @Override
    public void replace(List<Id> delete, List<SetRecord> add) {
        throw new UnsupportedOperationException("A table is only ever the source of a set");
    }

    @Override
    public void close() {
        file.close();
    }

    private SetRecord record(TableRow row, long line, StoredColumns columns) {
        if (row.key(columns.key()).isEmpty()) {
            throw invalid("The row has no value for its key, " + String.join(", ", columns.key()), line);
        }
        Map<RecordField, String> fields = new EnumMap<>(Map.of(RecordField.PAYLOAD, row.toJson()));
        String timestamp = columns.timestamp() == null
                ? ""
                : row.cells().getOrDefault(columns.timestamp(), "").strip();
        if (!timestamp.isEmpty() && !isUndated(timestamp)) {
            fields.put(RecordField.TIMESTAMP, timestamp);
        }
        return assembler.assemble(fields, line).record();
    }

    private static boolean isUndated(String timestamp) {
        BigDecimal seconds = timestamp.startsWith("-") ? Numbers.parse(timestamp) : Times.epochSeconds(timestamp);
        return seconds == null ? UNDATED.matcher(timestamp).matches() : seconds.signum() < 0;
    }

    /** On disk a record is a row of one cell, its payload, with its timestamp for a line. */
    private void append(SetRecord record) {
        String payload = new String(requireNonNull(record.payload()).bytes(), UTF_8);
        offsets.put(
                record.id().word0(),
                encoder.clear()
                        .row(new Row(List.of(payload), record.item().timestamp()))
                        .appendTo(file));
        size++;
    }

    private static SetRecord decode(Row row) {
        return SetRecord.of(row.line(), requireNonNull(row.cell(0)).getBytes(UTF_8));
    }

    /** A set holds equal rows once, so a table that has a row twice would be mistaken for one that has it once. */
    private static void checkUnique(SortedRows keys) {
        keys.sort();
        for (SortedRows.Keyed first = keys.peek(); first != null; first = keys.peek()) {
            keys.nextIf(first.key());
            Row second = keys.nextIf(first.key());
            if (second != null) {
                String key = second.cells().stream()
                        .map(cell -> requireNonNullElse(cell, "NULL"))
                        .collect(Collectors.joining(", "));
                String where = second.line() == 0
                        ? " is repeated"
                        : " is also on line " + first.row().line();
                throw invalid(
                        "The key " + Refusal.quote(key) + where + ". Name columns that together are unique",
                        second.line());
            }
        }
    }

    private static Refusal invalid(String reason, long line) {
        return new Refusal(Refusal.Code.INVALID_RECORD, reason).onLine(line);
    }
}
