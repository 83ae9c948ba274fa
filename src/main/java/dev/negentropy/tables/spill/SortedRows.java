package dev.negentropy.tables.spill;

import dev.negentropy.tables.Row;
import dev.negentropy.tables.values.RowKey;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Iterator;
import java.util.List;
import java.util.PriorityQueue;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Sorts any number of rows by key, and then by line: an external merge sort. */
public final class SortedRows implements AutoCloseable {

    /** What a cell takes in memory besides its characters, its share of the row and the key included. */
    private static final int CELL_BYTES = 120;

    private static final Comparator<Keyed> ORDER = Comparator.comparing(Keyed::key)
            .thenComparingLong(keyed -> keyed.row().line());

    private final Function<Row, RowKey> keyOf;
    private final long memoryBytes;
    private final TempFile file = new TempFile();
    private final List<Iterator<Keyed>> runs = new ArrayList<>();
    private final List<Keyed> unsorted = new ArrayList<>();
    private long unsortedBytes;

    private final PriorityQueue<Head> heads = new PriorityQueue<>(Comparator.comparing(Head::next, ORDER));

    public record Keyed(RowKey key, Row row) {}

    /** A sorted run, whose next row has been read. */
    private record Head(Keyed next, Iterator<Keyed> rest) {}

    public SortedRows(Function<Row, RowKey> keyOf, long memoryBytes) {
        this.keyOf = keyOf;
        this.memoryBytes = memoryBytes;
    }

    public void add(Row row) {
        unsorted.add(keyed(row));
        for (String cell : row.cells()) {
            unsortedBytes += CELL_BYTES + (cell == null ? 0 : 2L * cell.length());
        }
        if (unsortedBytes > memoryBytes) {
            spill();
        }
    }

    /** Ends the adding of rows, and starts the reading. */
    public void sort() {
        spill();
        runs.forEach(this::advance);
    }

    /** Returns the next row without passing it, or null at the end. */
    public @Nullable Keyed peek() {
        return heads.isEmpty() ? null : heads.element().next();
    }

    /** Returns the next row and passes it, if it has this key. */
    public @Nullable Row nextIf(RowKey key) {
        Keyed next = peek();
        if (next == null || !next.key().equals(key)) {
            return null;
        }
        advance(heads.remove().rest());
        return next.row();
    }

    @Override
    public void close() {
        file.close();
    }

    private void advance(Iterator<Keyed> run) {
        if (run.hasNext()) {
            heads.add(new Head(run.next(), run));
        }
    }

    private void spill() {
        long offset = file.size();
        Encoder encoder = new Encoder();
        unsorted.sort(ORDER);
        unsorted.forEach(keyed -> encoder.clear().row(keyed.row()).appendTo(file));
        runs.add(Decoder.entries(file, offset, unsorted.size(), decoder -> keyed(decoder.row())));
        unsorted.clear();
        unsortedBytes = 0;
    }

    private Keyed keyed(Row row) {
        return new Keyed(keyOf.apply(row), row);
    }
}
