package dev.negentropy.tables.compare;

import dev.negentropy.tables.spill.RowHashes;
import java.util.HashMap;
import java.util.Map;

/** Finds the keys under which two tables do not each have one row, with the same hash. */
final class HashJoin implements AutoCloseable {

    private final RowHashes ofA = new RowHashes();
    private final RowHashes ofB = new RowHashes();

    /** Takes a row that may differ, by what was added with it. */
    interface Visitor {
        void visit(TableSide side, long reference);
    }

    /** What has been seen of one key hash. */
    private static final class Match {
        final long high;
        final long low;
        long inA;
        long inB;
        boolean differs;

        Match(long high, long low) {
            this.high = high;
            this.low = low;
        }

        boolean isEqual() {
            return inA == 1 && inB == 1 && !differs;
        }
    }

    RowHashes of(TableSide side) {
        return side.of(ofA, ofB);
    }

    /** Two keys with one hash are both visited, so a collision costs time and hides nothing. */
    void forEachUnmatched(Visitor visitor) {
        Map<Long, Match> matches = new HashMap<>();
        for (int partition = 0; partition < RowHashes.PARTITIONS; partition++) {
            for (TableSide side : TableSide.values()) {
                of(side).forEachIn(partition, (keyHash, high, low, reference) -> {
                    Match match = matches.computeIfAbsent(keyHash, first -> new Match(high, low));
                    match.inA += side.of(1, 0);
                    match.inB += side.of(0, 1);
                    match.differs |= match.high != high || match.low != low;
                });
            }
            matches.values().removeIf(Match::isEqual);
            for (TableSide side : TableSide.values()) {
                of(side).forEachIn(partition, (keyHash, high, low, reference) -> {
                    if (matches.containsKey(keyHash)) {
                        visitor.visit(side, reference);
                    }
                });
            }
            matches.clear();
        }
    }

    @Override
    public void close() {
        ofA.close();
        ofB.close();
    }
}
