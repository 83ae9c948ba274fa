package dev.negentropy.sets.store;

import org.jspecify.annotations.Nullable;
import org.springframework.data.r2dbc.repository.Modifying;
import org.springframework.data.r2dbc.repository.Query;
import org.springframework.data.repository.Repository;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** The table {@code sets}. */
public interface SetTable extends Repository<SetRow, Long> {

    @Query("SELECT * FROM sets WHERE name = :name")
    Mono<SetRow> find(String name);

    /** Returns the set, or refuses the request for naming one that does not exist. */
    default Mono<SetRow> require(SetName name) {
        return find(name.text()).switchIfEmpty(Mono.error(name::notFound));
    }

    /** Lists the sets that match patterns, separated by spaces: a name, or the start of names followed by a star. */
    @Query("""
            SELECT DISTINCT ON (name) found.*
            FROM string_to_table(:patterns, ' ') AS pattern,
                 LATERAL (SELECT * FROM sets
                          WHERE name > :after AND name BETWEEN rtrim(pattern, '*') AND replace(pattern, '*', '~')
                          ORDER BY name LIMIT :limit) AS found
            ORDER BY name LIMIT :limit""")
    Flux<SetRow> list(String patterns, String after, int limit);

    /** Waits for other writers of the set, and keeps them out until the transaction ends. */
    @Query("SELECT * FROM sets WHERE name = :name FOR UPDATE")
    Mono<SetRow> lock(String name);

    /** Creates the set and holds its lock. Emits nothing if it exists. Its id may be reused after a restore, unlike its mark. */
    @Query("INSERT INTO sets (name, mark) VALUES (:name, :mark) ON CONFLICT (name) DO NOTHING RETURNING *")
    Mono<SetRow> create(String name, long mark);

    @Modifying
    @Query("""
            UPDATE sets SET size = :size, bytes = :bytes, id_sum = :idSum, checksum = :checksum,
                            version = :version, mark = :mark, patterned_ids = :patternedIds
            WHERE id = :id""")
    Mono<Void> saveTotals(
            long id,
            long size,
            long bytes,
            String idSum,
            String checksum,
            long version,
            long mark,
            @Nullable Boolean patternedIds);

    default Mono<Void> saveTotals(SetRow set) {
        return saveTotals(
                set.id(),
                set.size(),
                set.bytes(),
                set.idSum(),
                set.checksum(),
                set.version(),
                set.mark(),
                set.patternedIds());
    }

    /** Does nothing if the set has changed since that version, or is being written. */
    @Modifying
    @Query("""
            UPDATE sets SET patterned_ids = :found
            WHERE id IN (SELECT id FROM sets WHERE id = :id AND version = :version FOR UPDATE SKIP LOCKED)""")
    Mono<Void> savePatternedIds(long id, long version, boolean found);

    @Query("UPDATE sets SET quota_bytes = :quotaBytes, filling = :filling, keyed = :keyed WHERE id = :id RETURNING *")
    Mono<SetRow> saveSettings(long id, @Nullable Long quotaBytes, boolean filling, boolean keyed);

    /** Removes the set with its records and its log. The caller holds its lock. */
    @Modifying
    @Query("""
            WITH no_records AS (DELETE FROM records WHERE set_id = :id),
                 no_changes AS (DELETE FROM set_changes WHERE set_id = :id),
                 no_superseded AS (DELETE FROM superseded_ids WHERE set_id = :id),
                 no_sums AS (DELETE FROM set_sums WHERE set_id = :id),
                 no_blocks AS (DELETE FROM set_sum_blocks WHERE set_id = :id)
            DELETE FROM sets WHERE id = :id""")
    Mono<Void> drop(long id);
}
