package dev.negentropy.tables.compare;

import dev.negentropy.tables.spill.Decoder;
import dev.negentropy.tables.spill.Encoder;
import dev.negentropy.tables.spill.TempFile;
import dev.negentropy.tables.values.RowKey;
import java.util.Collections;
import java.util.EnumMap;
import java.util.Iterator;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;
import org.jspecify.annotations.Nullable;

/** The outcome of a comparison. The differences are on disk, in key order, and can be read any number of times. */
public final class TableDifferences implements Iterable<RowDifference>, AutoCloseable {

    private final ColumnMapping mapping;
    private final RowCounts rows;
    private final TempFile file = new TempFile();
    private final Encoder encoder = new Encoder();
    private final Map<RowDifference.Kind, Long> counts = new EnumMap<>(RowDifference.Kind.class);
    private final Map<String, Long> changesByColumn = new TreeMap<>();
    private long entries;

    /** How many rows each table has. */
    public record RowCounts(long inA, long inB) {}

    public TableDifferences(ColumnMapping mapping, RowCounts rows) {
        this.mapping = mapping;
        this.rows = rows;
    }

    /** Appends a difference, which {@link #keys} expects to follow the last in key order. */
    public void add(RowDifference difference) {
        difference.inA().write(encoder.clear());
        difference.inB().write(encoder);
        encoder.appendTo(file);
        entries++;
        counts.merge(difference.kind(), difference.copies(), Long::sum);
        if (difference.kind() == RowDifference.Kind.CHANGED) {
            for (int position :
                    mapping.changes(difference.inA().first(), difference.inB().first())) {
                changesByColumn.merge(mapping.pairs().get(position).name(), 1L, Long::sum);
            }
        }
    }

    public ColumnMapping mapping() {
        return mapping;
    }

    public RowCounts rows() {
        return rows;
    }

    public boolean isEmpty() {
        return entries == 0;
    }

    public long count(RowDifference.Kind kind) {
        return counts.getOrDefault(kind, 0L);
    }

    public Map<String, Long> changesByColumn() {
        return Collections.unmodifiableMap(changesByColumn);
    }

    @Override
    public Iterator<RowDifference> iterator() {
        return Decoder.entries(
                file,
                0,
                entries,
                decoder -> RowDifference.of(mapping, RowDifference.Rows.read(decoder), RowDifference.Rows.read(decoder))
                        .orElseThrow());
    }

    public Stream<RowDifference> of(RowDifference.Kind kind) {
        return count(kind) == 0
                ? Stream.empty()
                : StreamSupport.stream(spliterator(), false).filter(difference -> difference.kind() == kind);
    }

    /** Like {@link #of}, with a difference as many times as it has copies. */
    public Stream<RowDifference> eachCopyOf(RowDifference.Kind kind) {
        return of(kind).flatMap(difference -> Stream.generate(() -> difference).limit(difference.copies()));
    }

    /** Returns a test of whether a key has a difference of some kinds. It must be asked in key order. */
    public Predicate<RowKey> keys(Predicate<RowDifference.Kind> kinds) {
        Iterator<RowDifference> differences = iterator();
        return new Predicate<>() {
            private @Nullable RowKey current;

            @Override
            public boolean test(RowKey key) {
                while ((current == null || current.compareTo(key) < 0) && differences.hasNext()) {
                    RowDifference next = differences.next();
                    current = kinds.test(next.kind()) ? next.key() : null;
                }
                return key.equals(current);
            }
        };
    }

    @Override
    public void close() {
        file.close();
    }
}
