package dev.negentropy.relay.store;

import dev.negentropy.access.RequestContext;
import dev.negentropy.access.Selection;
import dev.negentropy.access.Visibility;
import dev.negentropy.access.acl.ReadRestrictions;
import dev.negentropy.access.enforcement.Policies;
import dev.negentropy.nostr.Event;
import dev.negentropy.nostr.Filter;
import dev.negentropy.nostr.Hidden;
import dev.negentropy.relay.sql.EventSql;
import dev.negentropy.relay.sql.SqlBuilder;
import java.time.Clock;
import java.util.ArrayList;
import java.util.List;
import org.springframework.r2dbc.core.DatabaseClient;
import org.springframework.stereotype.Service;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Reports what is hidden from a caller, so that a sync of its view is not mistaken for a full copy. */
@Service
public class HiddenEvents {

    private final DatabaseClient database;
    private final Policies policies;
    private final ReadRestrictions restrictions;
    private final Clock clock;

    HiddenEvents(DatabaseClient database, Policies policies, ReadRestrictions restrictions, Clock clock) {
        this.database = database;
        this.policies = policies;
        this.restrictions = restrictions;
        this.clock = clock;
    }

    /** The result goes to the caller, so it is computed from the rules and reads no stored event. */
    public Hidden describe(RequestContext context, List<Filter> filters) {
        policies.checkQuery(context, new Selection.OfEvents(filters));
        return restrictions.describe(context, filters);
    }

    /** Emits one stored event that matches and is hidden, if there is one. It must never be sent to the caller. */
    public Mono<Event> findAny(RequestContext context, Filter filter) {
        return Flux.defer(() -> Flux.fromIterable(restrictions.within(context, filter)))
                .concatMap(restriction -> findAny(restriction, filter))
                .collectList()
                .flatMap(found -> Mono.justOrEmpty(found.stream().findFirst()));
    }

    private Mono<Event> findAny(Visibility.Restriction restriction, Filter filter) {
        List<Visibility.Restriction> skipped = new ArrayList<>(policies.visibility(RequestContext.INTERNAL)
                .within(List.of(filter))
                .restrictions());
        // Besides what nobody sees, skip what the caller is shown, and what is outside the filter.
        skipped.add(new Visibility.Restriction(restriction.unless(), List.of()));
        skipped.add(new Visibility.Restriction(List.of(Filter.ALL), List.of(filter)));
        SqlBuilder sql = new SqlBuilder();
        String found = new EventSql(sql, new Visibility(skipped), clock.instant())
                .select(restriction.hidden().stream()
                        .map(hidden -> hidden.withLimit(1))
                        .toList());
        return sql.on(database, "SELECT seq, json FROM (" + found + ") AS found LIMIT 1")
                .map(row -> EventQueries.event(row).event())
                .one();
    }
}
