package dev.negentropy.bench.sets;

import dev.negentropy.protocol.IdSum;
import dev.negentropy.records.Checksum;
import dev.negentropy.records.SetRecord;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import org.postgresql.PGConnection;

/** Fills a set as a restored dump of the first release does: records and totals, no sums, and the indexes built last. */
final class BulkLoad {
    private static final int PART = 200_000;

    private final Connection database;
    private final IdSum sum = new IdSum();
    private Checksum checksum = Checksum.EMPTY;
    private long bytes;

    private BulkLoad(Connection database) {
        this.database = database;
    }

    /** Takes a database whose only set is empty. */
    static void fill(Connection database, int size) throws SQLException, IOException {
        new BulkLoad(database).fill(size);
    }

    private void fill(int size) throws SQLException, IOException {
        try (Statement statement = database.createStatement()) {
            long setId = Long.parseLong(text(statement, "SELECT id FROM sets"));
            String inOrder = text(statement, "SELECT pg_get_indexdef('records_in_order'::regclass)");
            database.setAutoCommit(false);
            statement.execute("""
                    TRUNCATE records; DROP INDEX records_in_order; ALTER TABLE records DROP CONSTRAINT records_pkey;
                    SET LOCAL maintenance_work_mem = '1GB'""");
            for (int first = 0; first < size; first += PART) {
                copy(setId, new Orders(first, Math.min(size, first + PART)));
            }
            statement.execute("ALTER TABLE records ADD PRIMARY KEY (set_id, id); " + inOrder);
            database.setAutoCommit(true);
            statement.execute("VACUUM ANALYZE records");
            statement.execute("CHECKPOINT");
        }
        try (PreparedStatement totals =
                database.prepareStatement("UPDATE sets SET size = ?, bytes = ?, id_sum = ?, checksum = ?")) {
            totals.setLong(1, size);
            totals.setLong(2, bytes);
            totals.setString(3, sum.toId().toHex());
            totals.setString(4, checksum.toHex());
            totals.executeUpdate();
        }
    }

    private void copy(long setId, Orders orders) throws SQLException, IOException {
        List<SetRecord> records = orders.records();
        records.forEach(record -> sum.add(record.id()));
        checksum = checksum.plus(records);
        bytes += records.stream().mapToLong(SetRecord::bytes).sum();
        database.unwrap(PGConnection.class)
                .getCopyAPI()
                .copyIn(
                        "COPY records (set_id, ts, id, payload) FROM STDIN (FREEZE)",
                        new ByteArrayInputStream(orders.rows(setId)));
    }

    static String text(Statement statement, String query) throws SQLException {
        try (ResultSet row = statement.executeQuery(query)) {
            row.next();
            return row.getString(1);
        }
    }
}
