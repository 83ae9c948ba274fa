package dev.negentropy.tables.spill;

import dev.negentropy.tables.Column;
import dev.negentropy.tables.Row;
import dev.negentropy.tables.Table;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A table of rows that each name their own columns, as JSON objects do. They are read once, and kept on disk. */
public final class SpooledTable implements Table {

    private final String name;
    private final Consumer<Appender> reader;
    private final Map<String, Integer> positions = new LinkedHashMap<>();
    private final BitSet valued = new BitSet();
    private final Encoder encoder = new Encoder();
    private TempFile file = new TempFile();
    private long rows;

    /** Takes a row's cells by their normalized names. */
    public interface Appender {
        void append(Map<String, @Nullable String> cells, long line);
    }

    /** The reader gives all rows, now and on each {@link #refresh}. */
    public SpooledTable(String name, Consumer<Appender> reader) {
        this.name = name;
        this.reader = reader;
        try {
            reader.accept(this::append);
        } catch (RuntimeException e) {
            file.close();
            throw e;
        }
    }

    @Override
    public List<Column> columns() {
        return positions.keySet().stream().map(Column::untyped).toList();
    }

    @Override
    public long estimatedRows() {
        return rows;
    }

    @Override
    public void scan(List<Column> wanted, Consumer<Row> action) {
        int[] selected = positionsOf(wanted);
        Decoder.entries(file, 0, rows, Decoder::row).forEachRemaining(row -> action.accept(row.select(selected)));
    }

    @Override
    public boolean hasValues(Column column) {
        return valued.get(columns().indexOf(column));
    }

    @Override
    public void refresh() {
        file.close();
        file = new TempFile();
        rows = 0;
        reader.accept(this::append);
    }

    @Override
    public void close() {
        file.close();
    }

    @Override
    public String toString() {
        return name;
    }

    private void append(Map<String, @Nullable String> cells, long line) {
        cells.keySet().forEach(column -> positions.putIfAbsent(column, positions.size()));
        List<@Nullable String> ordered = new ArrayList<>(positions.size());
        for (String column : positions.keySet()) {
            String cell = cells.get(column);
            if (cell != null) {
                valued.set(ordered.size());
            }
            ordered.add(cell);
        }
        encoder.clear().row(new Row(ordered, line)).appendTo(file);
        rows++;
    }
}
