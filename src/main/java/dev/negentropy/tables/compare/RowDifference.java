package dev.negentropy.tables.compare;

import dev.negentropy.tables.Row;
import dev.negentropy.tables.spill.Decoder;
import dev.negentropy.tables.spill.Encoder;
import dev.negentropy.tables.spill.SortedRows;
import dev.negentropy.tables.values.RowKey;
import java.util.List;
import java.util.Optional;

/** What the two tables hold under one key, where that is not the same single row. */
public record RowDifference(Kind kind, RowKey key, Rows inA, Rows inB) {

    public enum Kind {
        ONLY_IN_A,
        ONLY_IN_B,
        CHANGED,
        /** A table has several rows with the key, so they cannot be matched. */
        REPEATED
    }

    /**
     * One table's rows with the key.
     *
     * @param first the earliest, which has no cells if there is none
     * @param secondLine the line of the next, or 0
     */
    public record Rows(long count, Row first, long secondLine) {

        static Rows take(SortedRows rows, RowKey key) {
            Row first = rows.nextIf(key);
            if (first == null) {
                return new Rows(0, new Row(List.of(), 0), 0);
            }
            long count = 1;
            long secondLine = 0;
            for (Row next = rows.nextIf(key); next != null; next = rows.nextIf(key)) {
                secondLine = ++count == 2 ? next.line() : secondLine;
            }
            return new Rows(count, first, secondLine);
        }

        static Rows read(Decoder decoder) {
            return new Rows(decoder.number(), decoder.row(), decoder.number());
        }

        void write(Encoder encoder) {
            encoder.number(count).row(first).number(secondLine);
        }
    }

    /** Returns how the rows of one key differ, unless they do not. */
    static Optional<RowDifference> of(ColumnMapping mapping, Rows inA, Rows inB) {
        Kind kind;
        if (!mapping.keyless() && Math.max(inA.count(), inB.count()) > 1) {
            kind = Kind.REPEATED;
        } else if (inA.count() != inB.count()) {
            kind = inA.count() > inB.count() ? Kind.ONLY_IN_A : Kind.ONLY_IN_B;
        } else if (!mapping.changes(inA.first(), inB.first()).isEmpty()) {
            kind = Kind.CHANGED;
        } else {
            return Optional.empty();
        }
        RowKey key =
                inA.count() > 0 ? mapping.keyOf(TableSide.A, inA.first()) : mapping.keyOf(TableSide.B, inB.first());
        return Optional.of(new RowDifference(kind, key, inA, inB));
    }

    /** Returns the row that the difference is about: B's if only B has it, and otherwise A's. */
    public Row row() {
        return inA.count() == 0 || kind == Kind.ONLY_IN_B ? inB.first() : inA.first();
    }

    /** Returns how many times it counts. Tables with no key can differ by several copies of one row. */
    public long copies() {
        return kind == Kind.ONLY_IN_A || kind == Kind.ONLY_IN_B ? Math.abs(inA.count() - inB.count()) : 1;
    }
}
