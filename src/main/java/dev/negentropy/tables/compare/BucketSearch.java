package dev.negentropy.tables.compare;

import static java.util.Objects.requireNonNull;

import dev.negentropy.tables.Table;
import dev.negentropy.tables.jdbc.DatabaseTable;
import dev.negentropy.tables.jdbc.HashSql;
import dev.negentropy.tables.jdbc.TableHashes;
import java.util.Arrays;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.LongConsumer;
import java.util.stream.LongStream;

/**
 * Finds the candidates of two tables of one engine, which hash their own rows. Rows are bucketed by the hash of their
 * key, so the key's type, collation and distribution do not matter. Each step is one query to each database:
 *
 * <ol>
 *   <li>the count and the sum of row hashes of every bucket;
 *   <li>the key hash and row hash of each row in the buckets that differ;
 *   <li>the rows whose hashes differ.
 * </ol>
 */
final class BucketSearch {

    /** With 1 row in 10,000 differing, the first two steps then take about as many bytes as each other. */
    private static final int ROWS_PER_BUCKET = 128;

    private static final int MOST_BUCKETS = 1 << 18;
    private static final int KEYS_PER_QUERY = 200_000;

    /** Past this many keys, reading both tables is quicker than the queries for them. */
    private static final int MOST_KEYS = 5 * KEYS_PER_QUERY;

    private final TableHashes ofA;
    private final TableHashes ofB;
    private final boolean keyless;
    private final int buckets;
    private final TableProgress progress;

    private BucketSearch(DatabaseTable a, DatabaseTable b, ColumnMapping mapping, HashSql sql, TableProgress progress) {
        // With a new salt for each run, no rows can have been made to collide.
        String salt = UUID.randomUUID().toString().replace("-", "").substring(16);
        this.ofA = new TableHashes(a, sql, mapping.columnsIn(TableSide.A), mapping.keySize(), salt);
        this.ofB = new TableHashes(b, sql, mapping.columnsIn(TableSide.B), mapping.keySize(), salt);
        this.keyless = mapping.keyless();
        long rows = Math.max(a.estimatedRows(), b.estimatedRows());
        this.buckets = (int) Math.min(MOST_BUCKETS, Long.highestOneBit(Math.max(1, rows / ROWS_PER_BUCKET)));
        this.progress = progress;
    }

    /** Returns a search if the two would give equal rows equal hashes, and only those. */
    static Optional<BucketSearch> between(Table a, Table b, ColumnMapping mapping, TableProgress progress) {
        if (a instanceof DatabaseTable first
                && b instanceof DatabaseTable second
                && first.hashSql().equals(second.hashSql())
                && mapping.pairs().stream()
                        .allMatch(pair -> pair.inA().type() == pair.inB().type())) {
            return first.hashSql().map(sql -> new BucketSearch(first, second, mapping, sql, progress));
        }
        return Optional.empty();
    }

    /** Returns empty, having added no candidates, if too many rows differ. */
    Optional<TableDifferences.RowCounts> find(Candidates candidates) {
        progress.started("Hashing", 0);
        Map<TableSide, Map<Long, TableHashes.Bucket>> sums = new ConcurrentHashMap<>();
        TableSide.inParallel(side -> sums.put(side, side.of(ofA, ofB).buckets(buckets)));
        Map<Long, TableHashes.Bucket> inA = requireNonNull(sums.get(TableSide.A));
        Map<Long, TableHashes.Bucket> inB = requireNonNull(sums.get(TableSide.B));
        long[] differing = LongStream.range(0, buckets)
                .filter(bucket -> !Objects.equals(inA.get(bucket), inB.get(bucket)))
                .toArray();

        progress.started("Narrowing", 0);
        long[] keys = keysToFetch(differing);
        if (keys.length > MOST_KEYS) {
            return Optional.empty();
        }
        progress.started("Fetching", keys.length);
        for (int from = 0; from < keys.length; from += KEYS_PER_QUERY) {
            long[] some = Arrays.copyOfRange(keys, from, Math.min(keys.length, from + KEYS_PER_QUERY));
            TableSide.inParallel(side -> side.of(ofA, ofB).fetch(some, row -> candidates.add(side, row)));
            progress.advanced(some.length);
        }
        return Optional.of(new TableDifferences.RowCounts(rowsIn(inA), rowsIn(inB)));
    }

    /** Returns distinct key hashes, and stops collecting once they are too many. */
    private long[] keysToFetch(long[] differingBuckets) {
        Set<Long> keys = ConcurrentHashMap.newKeySet();
        LongConsumer collect = key -> {
            if (keys.size() <= MOST_KEYS) {
                keys.add(key);
            }
        };
        try (HashJoin join = new HashJoin()) {
            TableSide.inParallel(side -> {
                TableHashes table = side.of(ofA, ofB);
                table.rowsIn(
                        differingBuckets, buckets, (key, row) -> join.of(side).add(key, row, 0, key));
                // A key that both tables repeat alike leaves their sums equal.
                if (!keyless) {
                    table.repeatedKeys(collect);
                }
            });
            join.forEachUnmatched((side, key) -> collect.accept(key));
        }
        return keys.stream().mapToLong(Long::longValue).toArray();
    }

    private static long rowsIn(Map<Long, TableHashes.Bucket> buckets) {
        return buckets.values().stream().mapToLong(TableHashes.Bucket::rows).sum();
    }
}
