package dev.negentropy.sets;

import dev.negentropy.database.PackedItems;
import dev.negentropy.database.Rows;
import dev.negentropy.protocol.Item;
import dev.negentropy.records.Payload;
import dev.negentropy.records.RecordMatch;
import dev.negentropy.records.SetRecord;
import io.r2dbc.spi.Readable;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.r2dbc.core.DatabaseClient;
import reactor.core.publisher.Mono;

/** What the queries that read records have in common. */
final class RecordRows {

    /** A page ends with the record that takes its payloads past this, so that large ones cannot fill the heap. */
    static final int PAGE_BYTES = 1 << 20;

    /** Says nothing, but lets a query use the index {@code records_in_order}. */
    static final String IN_ORDER = "ts < 9223372036854775807";

    /** Where an ordered read of a set has got to: before {@code (:afterTs, :afterId)}, all has been read. */
    static final String AFTER = "set_id = :set AND (ts, id) > (:afterTs, :afterId) AND " + IN_ORDER;

    /** Finds the records of the set {@code :set} that have the ids {@code :asked}, each with its id's place there. */
    static final String FOUND_BY_ID = """
            SELECT asked.n, asked.id, stored.ts, stored.payload
            FROM unnest(:asked::bytea[]) WITH ORDINALITY AS asked (id, n),
                LATERAL (SELECT ts, payload FROM records WHERE set_id = :set AND id = asked.id LIMIT 1) AS stored""";

    private static final String ITEMS = """
            SELECT coalesce(string_agg(int8send(ts) || id, ''), '') AS items
            FROM (SELECT ts, id FROM records WHERE %s ORDER BY ts, id LIMIT :limit) AS page""".formatted(AFTER);

    private RecordRows() {}

    /** Binds {@link #AFTER} to just past an item, or to the start of a timestamp if there is none or it is earlier. */
    static DatabaseClient.GenericExecuteSpec after(
            DatabaseClient.GenericExecuteSpec query, long setId, @Nullable Item item, long since) {
        Item last = item != null && Long.compareUnsigned(item.timestamp(), since) >= 0 ? item : null;
        return query.bind("set", setId)
                .bind("afterTs", PackedItems.flip(last == null ? since : last.timestamp()))
                .bind("afterId", last == null ? new byte[0] : last.id().toBytes());
    }

    /** Reads the next items of a set in order, without their payloads. */
    static Mono<List<Item>> items(DatabaseClient database, long setId, @Nullable Item after, int limit) {
        return after(database.sql(ITEMS), setId, after, 0)
                .bind("limit", limit)
                .map(row -> PackedItems.items(Rows.bytes(row, "items")))
                .one();
    }

    /** Returns the condition that the payloads of two tables' rows make them different records. */
    static String payloadsDiffer(RecordMatch match, String one, String other) {
        String condition = switch (match) {
            case EXACT -> "%s.payload IS DISTINCT FROM %s.payload";
            case PAYLOAD_IF_BOTH_HAVE_ONE -> "%s.payload <> %s.payload";
            case EMPTY_PAYLOAD_IS_NONE -> "coalesce(%s.payload, '') <> coalesce(%s.payload, '')";
            case ID_ONLY -> "false";
        };
        return condition.formatted(one, other);
    }

    static SetRecord record(Readable row) {
        byte[] payload = row.get("payload", byte[].class);
        Item item = new Item(PackedItems.flip(Rows.number(row, "ts")), Rows.id(row));
        return new SetRecord(item, payload == null ? null : new Payload(payload));
    }

    static boolean fillPage(List<SetRecord> records) {
        return records.stream().mapToLong(SetRecord::payloadLength).sum() >= PAGE_BYTES;
    }
}
