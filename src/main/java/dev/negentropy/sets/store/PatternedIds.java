package dev.negentropy.sets.store;

import dev.negentropy.protocol.IdPatterns;
import org.springframework.r2dbc.core.DatabaseClient;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/** Keeps what a set's summary says about its ids in line with the ids. Writes note the patterns that they add. */
@Component
public class PatternedIds {

    private static final int SAMPLE_ITEMS = 1000;

    private final DatabaseClient database;
    private final SetTable sets;

    PatternedIds(DatabaseClient database, SetTable sets) {
        this.database = database;
        this.sets = sets;
    }

    /** Examines the first ids of a set that was stored before writes took note of patterns. */
    public Mono<SetRow> examineIfUnknown(SetRow set) {
        if (set.patternedIds() != null || set.size() == 0) {
            return Mono.just(set);
        }
        return RecordRows.items(database, set.id(), null, SAMPLE_ITEMS)
                .map(items -> IdPatterns.foundIn(items.size(), i -> items.get(i).id()))
                .delayUntil(found -> save(set, found))
                .map(set::withPatternedIds);
    }

    /** Saves what was found of the set's ids at this version. */
    public Mono<Void> save(SetRow set, boolean found) {
        return Boolean.valueOf(found).equals(set.patternedIds())
                ? Mono.empty()
                : sets.savePatternedIds(set.id(), set.version(), found);
    }
}
