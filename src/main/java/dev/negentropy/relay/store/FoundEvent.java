package dev.negentropy.relay.store;

import dev.negentropy.database.Rows;
import dev.negentropy.protocol.Id;
import io.r2dbc.spi.Readable;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * An event that a query has found. All come packed in one row, since a row costs the driver more than its event costs
 * the database.
 *
 * @param length the size of its JSON in bytes
 * @param event null if the JSON is still to be fetched
 */
record FoundEvent(
        long seq,
        Id id,
        long createdAt,
        int length,
        @Nullable LoggedEvent event) {

    private static final String PACK = """
            SELECT string_agg(int8send(seq), '' ORDER BY created_at DESC, id) AS seqs,
                   string_agg(int8send(created_at), '' ORDER BY created_at DESC, id) AS times,
                   string_agg(int4send(length), '' ORDER BY created_at DESC, id) AS lengths,
                   string_agg(id, '' ORDER BY created_at DESC, id) AS ids,
                   coalesce(string_agg(json, '' ORDER BY created_at DESC, id), '') AS json
            FROM (SELECT seq, created_at, id, octet_length(json) AS length,
                         CASE WHEN sum(octet_length(json)) OVER so_far <= %d THEN json END AS json
                  FROM (%s) AS newest
                  WINDOW so_far AS (ORDER BY created_at DESC, id ROWS UNBOUNDED PRECEDING)) AS found
            HAVING count(*) > 0""";

    /** Returns a query that packs another's events, with the JSON of as many of the newest as fit in a size. */
    static String pack(String events, int jsonBytes) {
        return PACK.formatted(jsonBytes, events);
    }

    /** Returns the events of a packed row, newest first. */
    static List<FoundEvent> unpack(Readable row) {
        ByteBuffer seqs = ByteBuffer.wrap(Rows.bytes(row, "seqs"));
        ByteBuffer times = ByteBuffer.wrap(Rows.bytes(row, "times"));
        ByteBuffer lengths = ByteBuffer.wrap(Rows.bytes(row, "lengths"));
        ByteBuffer json = ByteBuffer.wrap(Rows.bytes(row, "json"));
        byte[] ids = Rows.bytes(row, "ids");
        List<FoundEvent> found = new ArrayList<>(ids.length / Id.BYTES);
        for (int offset = 0; offset < ids.length; offset += Id.BYTES) {
            long seq = seqs.getLong();
            int length = lengths.getInt();
            LoggedEvent event = json.hasRemaining() ? new LoggedEvent(seq, take(json, length)) : null;
            found.add(new FoundEvent(seq, Id.read(ids, offset), times.getLong(), length, event));
        }
        return found;
    }

    private static byte[] take(ByteBuffer from, int length) {
        byte[] bytes = new byte[length];
        from.get(bytes);
        return bytes;
    }
}
