package dev.negentropy.sets.store;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.negentropy.database.PackedItems;
import dev.negentropy.database.Page;
import dev.negentropy.database.Rows;
import dev.negentropy.protocol.Item;
import dev.negentropy.records.Payload;
import dev.negentropy.records.RecordMatch;
import dev.negentropy.records.SetRecord;
import io.r2dbc.spi.Readable;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.r2dbc.core.DatabaseClient;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** What the queries that read records have in common. */
public final class RecordRows {

    /** A page ends with the record that takes its payloads past this, so that large ones cannot fill the heap. */
    public static final int PAGE_BYTES = 1 << 20;

    static final int PAGE_ITEMS = 50_000;

    /** Always true. It repeats the condition of the partial index {@code records_in_order}, so that the planner can use it. */
    public static final String IN_ORDER = "ts < 9223372036854775807";

    /** Selects a set's records after the cursor {@code (:afterTs, :afterId)}. */
    public static final String AFTER = "set_id = :set AND (ts, id) > (:afterTs, :afterId) AND " + IN_ORDER;

    /** Finds the records of the set {@code :set} that have the ids {@code :asked}, each with its id's place there. */
    public static final String FOUND_BY_ID = """
            SELECT asked.n, asked.id, stored.ts, stored.payload, stored.key
            FROM unnest(:asked::bytea[]) WITH ORDINALITY AS asked (id, n),
                LATERAL (SELECT ts, payload, key FROM records WHERE set_id = :set AND id = asked.id LIMIT 1) AS stored""";

    private static final String ITEMS = """
            SELECT coalesce(string_agg(int8send(ts) || id, ''), '') AS items
            FROM (SELECT ts, id FROM records WHERE %s ORDER BY ts, id LIMIT :limit) AS page""".formatted(AFTER);

    private RecordRows() {}

    /** Binds {@link #AFTER} to just past an item, or to the start of a timestamp if there is none or it is earlier. */
    public static DatabaseClient.GenericExecuteSpec after(
            DatabaseClient.GenericExecuteSpec query, long setId, @Nullable Item item, long since) {
        Item last = item != null && Long.compareUnsigned(item.timestamp(), since) >= 0 ? item : null;
        return query.bind("set", setId)
                .bind("afterTs", PackedItems.flip(last == null ? since : last.timestamp()))
                .bind("afterId", last == null ? new byte[0] : last.id().toBytes());
    }

    /** Reads the next items of a set in order, without their payloads. */
    public static Mono<List<Item>> items(DatabaseClient database, long setId, @Nullable Item after, int limit) {
        return after(database.sql(ITEMS), setId, after, 0)
                .bind("limit", limit)
                .map(row -> PackedItems.items(Rows.bytes(row, "items")))
                .one();
    }

    /** Reads all the items of a set in order, a page at a time. They are a snapshot only inside a transaction. */
    public static Flux<List<Item>> allItems(DatabaseClient database, long setId) {
        return items(database, setId, null, PAGE_ITEMS)
                .expand(page -> page.size() < PAGE_ITEMS
                        ? Mono.empty()
                        : items(database, setId, page.get(page.size() - 1), PAGE_ITEMS));
    }

    /** Returns the condition that the payloads of two tables' rows make them different records. */
    public static String payloadsDiffer(RecordMatch match, String one, String other) {
        String condition = switch (match) {
            case EXACT -> "%s.payload IS DISTINCT FROM %s.payload";
            case PAYLOAD_IF_BOTH_HAVE_ONE -> "%s.payload <> %s.payload";
            case EMPTY_PAYLOAD_IS_NONE -> "coalesce(%s.payload, '') <> coalesce(%s.payload, '')";
            case ID_ONLY -> "false";
        };
        return condition.formatted(one, other);
    }

    public static SetRecord record(Readable row) {
        byte[] payload = row.get("payload", byte[].class);
        byte[] key = row.get("key", byte[].class);
        return new SetRecord(
                item(row), payload == null ? null : new Payload(payload), key == null ? null : new String(key, UTF_8));
    }

    static Item item(Readable row) {
        return new Item(PackedItems.flip(Rows.number(row, "ts")), Rows.id(row));
    }

    public static boolean fillPage(List<SetRecord> records) {
        return records.stream().mapToLong(SetRecord::payloadLength).sum() >= PAGE_BYTES;
    }

    /** Takes the result of a query for one record more than the limit, which large payloads may have cut short. */
    public static Page<SetRecord> page(List<SetRecord> found, int limit) {
        return found.size() <= limit && fillPage(found) ? new Page<>(found, true) : Page.of(found, limit);
    }
}
