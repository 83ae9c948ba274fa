package dev.negentropy.tables.jdbc;

import dev.negentropy.tables.Column;
import dev.negentropy.tables.Row;
import java.math.BigDecimal;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.LongConsumer;
import java.util.stream.Collectors;
import java.util.stream.LongStream;

/** Queries for the hashes of a table's rows, which the database computes. A bucket is the low bits of a key's hash. */
public final class TableHashes {

    private final DatabaseTable table;
    private final HashSql sql;
    private final List<Column> columns;
    private final List<Column> key;
    private final String keyHash;
    private final String rowHash;

    /** How many rows a bucket has, and the sum of their hashes. */
    public record Bucket(long rows, BigDecimal sum) {}

    public interface RowHashVisitor {
        void visit(long keyHash, long rowHash);
    }

    /** The key's columns come first. The salt is letters and digits. */
    public TableHashes(DatabaseTable table, HashSql sql, List<Column> columns, int keySize, String salt) {
        List<String> values = table.expressions(columns);
        this.table = table;
        this.sql = sql;
        this.columns = columns;
        this.key = columns.subList(0, keySize);
        this.keyHash = sql.keyHash(
                values.subList(0, keySize),
                key,
                table.primaryKey().equals(key.stream().map(Column::normalName).toList()));
        this.rowHash = sql.rowHash(values, columns, salt);
    }

    /** Returns the buckets that have rows, of a number that is a power of two. */
    public Map<Long, Bucket> buckets(int count) {
        Map<Long, Bucket> buckets = new HashMap<>();
        table.query(
                "SELECT %s, COUNT(*), SUM(%s) %s GROUP BY 1".formatted(bucket(count), rowHash, table.from()),
                row -> buckets.put(row.getLong(1), new Bucket(row.getLong(2), row.getBigDecimal(3))));
        return buckets;
    }

    public void rowsIn(long[] buckets, int count, RowHashVisitor visitor) {
        if (buckets.length > 0) {
            table.query(
                    "SELECT %s, %s %s".formatted(keyHash, rowHash, table.from(isIn(bucket(count), buckets))),
                    row -> visitor.visit(row.getLong(1), row.getLong(2)));
        }
    }

    /** Visits the hashes of keys that several rows may have. A key that includes the primary key has none. */
    public void repeatedKeys(LongConsumer visitor) {
        List<String> primaryKey = table.primaryKey();
        if (primaryKey.isEmpty()
                || !key.stream().map(Column::normalName).toList().containsAll(primaryKey)) {
            table.query(
                    "SELECT %s %s GROUP BY 1 HAVING COUNT(*) > 1".formatted(keyHash, table.from()),
                    row -> visitor.accept(row.getLong(1)));
        }
    }

    public void fetch(long[] keyHashes, Consumer<Row> action) {
        table.read(columns, table.from(isIn(keyHash, keyHashes)), action);
    }

    private String bucket(int count) {
        return "(" + sql.spread(keyHash) + " & " + (count - 1) + ")";
    }

    private String isIn(String expression, long[] numbers) {
        return sql.isIn(
                expression, LongStream.of(numbers).mapToObj(Long::toString).collect(Collectors.joining(",")));
    }
}
