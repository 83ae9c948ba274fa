package dev.negentropy.sets.store;

import dev.negentropy.database.ByteaArray;
import dev.negentropy.database.LogPosition;
import dev.negentropy.database.Rows;
import dev.negentropy.protocol.Bound;
import dev.negentropy.protocol.Id;
import dev.negentropy.session.segments.Block;
import dev.negentropy.session.segments.Recut;
import io.r2dbc.spi.Readable;
import java.nio.ByteBuffer;
import java.util.List;
import org.springframework.r2dbc.core.DatabaseClient;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** The tables {@code set_sums} and {@code set_sum_blocks}. */
@Component
class SumTables {

    private static final String BLOCKS_AT = """
            SELECT segments,
                   (SELECT start FROM set_sum_blocks WHERE set_id = :set AND start > found.start
                        ORDER BY start LIMIT 1) AS next_start
                FROM (SELECT DISTINCT (SELECT start FROM set_sum_blocks WHERE set_id = :set AND start <= place
                                       ORDER BY start DESC LIMIT 1) AS start
                  FROM unnest(:places::bytea[]) AS place) AS found,
                 LATERAL (SELECT segments FROM set_sum_blocks WHERE set_id = :set AND start = found.start LIMIT 1) AS block
            ORDER BY found.start""";

    private static final String SAVE = """
            WITH emptied AS (DELETE FROM set_sum_blocks WHERE set_id = :set AND start = ANY (:emptied::bytea[]))
            INSERT INTO set_sum_blocks (set_id, start, segments)
            SELECT :set, * FROM unnest(:starts::bytea[], :blocks::bytea[])
            ON CONFLICT (set_id, start) DO UPDATE SET segments = excluded.segments""";

    private final DatabaseClient database;

    SumTables(DatabaseClient database) {
        this.database = database;
    }

    /** Emits the point in the set's log that its sums reflect, or nothing if it has none. */
    Mono<LogPosition> position(long setId) {
        return database.sql("SELECT version, mark FROM set_sums WHERE set_id = :set")
                .bind("set", setId)
                .map(SumTables::positionIn)
                .one();
    }

    /** Records that the sums reflect the set as it is, and emits the position that they had. Emits nothing if it has none. */
    Mono<LogPosition> moveTo(SetRow set) {
        return database.sql("""
                UPDATE set_sums SET version = :version, mark = :mark
                FROM (SELECT version, mark FROM set_sums WHERE set_id = :set) AS earlier
                WHERE set_id = :set RETURNING earlier.version, earlier.mark""")
                .bind("set", set.id())
                .bind("version", set.version())
                .bind("mark", set.mark())
                .map(SumTables::positionIn)
                .one();
    }

    /** Emits whether this transaction is the only one that is making the set's sums. */
    Mono<Boolean> tryLock(long setId) {
        return database.sql("SELECT pg_try_advisory_xact_lock(hashtext('negentropy_sums'), hashint8(:set)) AS locked")
                .bind("set", setId)
                .map(row -> Rows.flag(row, "locked"))
                .one();
    }

    Mono<Void> create(SetRow set) {
        return database.sql("INSERT INTO set_sums (set_id, version, mark) VALUES (:set, :version, :mark)")
                .bind("set", set.id())
                .bind("version", set.version())
                .bind("mark", set.mark())
                .then();
    }

    Mono<Void> delete(long setId) {
        return database.sql("""
                WITH no_blocks AS (DELETE FROM set_sum_blocks WHERE set_id = :set)
                DELETE FROM set_sums WHERE set_id = :set""").bind("set", setId).then();
    }

    Flux<Block> blocks(long setId) {
        return database.sql("SELECT segments FROM set_sum_blocks WHERE set_id = :set ORDER BY start")
                .bind("set", setId)
                .map(SumTables::block)
                .all();
    }

    /** Emits the blocks that the places lie in, in order and each once. */
    Mono<List<Recut.Extent>> blocksAt(long setId, List<Bound> places) {
        return database.sql(BLOCKS_AT)
                .bind("set", setId)
                .bind("places", ByteaArray.of(places, SumTables::key))
                .map(row -> {
                    byte[] next = row.get("next_start", byte[].class);
                    return new Recut.Extent(block(row), next == null ? Bound.INFINITY : bound(next));
                })
                .all()
                .collectList();
    }

    Mono<Void> save(long setId, List<Block> blocks) {
        List<Block> kept = blocks.stream().filter(block -> !block.isRedundant()).toList();
        List<Block> emptied = blocks.stream().filter(Block::isRedundant).toList();
        return database.sql(SAVE)
                .bind("set", setId)
                .bind("emptied", ByteaArray.of(emptied, block -> key(block.start())))
                .bind("starts", ByteaArray.of(kept, block -> key(block.start())))
                .bind("blocks", ByteaArray.of(kept, Block::toBytes))
                .then();
    }

    /** Emits the names of the sets of at least a size that have no sums, and of those whose sums lag. */
    Mono<List<String>> behind(long size) {
        return database.sql("""
                SELECT name FROM sets LEFT JOIN set_sums sums ON set_id = id
                WHERE CASE WHEN set_id IS NULL THEN size >= :size ELSE sums.version <> sets.version END""")
                .bind("size", size)
                .map(row -> Rows.text(row, "name"))
                .all()
                .collectList();
    }

    /** Emits the ids of sets that are gone and have left their sums. */
    Mono<List<Long>> orphans() {
        return database.sql("SELECT set_id FROM set_sums WHERE NOT EXISTS (SELECT FROM sets WHERE id = set_id)")
                .map(row -> Rows.number(row, "set_id"))
                .all()
                .collectList();
    }

    private static LogPosition positionIn(Readable row) {
        return new LogPosition(Rows.number(row, "version"), Rows.number(row, "mark"));
    }

    private static Block block(Readable row) {
        return Block.fromBytes(Rows.bytes(row, "segments"));
    }

    private static byte[] key(Bound bound) {
        return ByteBuffer.allocate(Long.BYTES + Id.BYTES)
                .putLong(bound.timestamp())
                .put(bound.prefix().toBytes())
                .array();
    }

    private static Bound bound(byte[] key) {
        return new Bound(ByteBuffer.wrap(key).getLong(), Id.read(key, Long.BYTES), Id.BYTES);
    }
}
