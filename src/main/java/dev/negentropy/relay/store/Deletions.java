package dev.negentropy.relay.store;

import dev.negentropy.access.Visibility;
import dev.negentropy.access.auth.PublicUrl;
import dev.negentropy.database.Rows;
import dev.negentropy.nostr.Address;
import dev.negentropy.nostr.Event;
import dev.negentropy.nostr.Filter;
import dev.negentropy.nostr.Kinds;
import dev.negentropy.protocol.Id;
import dev.negentropy.relay.sql.EventSql;
import dev.negentropy.relay.sql.LookupKeys;
import dev.negentropy.relay.sql.SqlBuilder;
import java.util.List;
import java.util.Set;
import java.util.UUID;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.springframework.r2dbc.core.DatabaseClient;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/**
 * Applies requests to delete (NIP-09, NIP-59) and to vanish (NIP-62), to stored events and to those that arrive later.
 */
@Component
class Deletions {

    private static final String ALL_RELAYS = "ALL_RELAYS";

    private static final Filter REQUESTS = Filter.ALL.withKinds(Set.of(Kinds.DELETION, Kinds.VANISH));

    private final DatabaseClient database;
    private final PublicUrl publicUrl;

    Deletions(DatabaseClient database, PublicUrl publicUrl) {
        this.database = database;
        this.publicUrl = publicUrl;
    }

    /** Does nothing for any other kind of event. */
    Mono<Void> apply(Event request, EventChanges changes) {
        if (request.kind() == Kinds.DELETION) {
            return deleteById(request, changes).then(deleteByAddress(request, changes));
        }
        return vanishesHere(request) ? vanish(request, changes) : Mono.empty();
    }

    /** Emits whether an event would delete one that is stored, or is a request to vanish that is not in force yet. */
    Mono<Boolean> hasEffect(Event request) {
        SqlBuilder sql = new SqlBuilder();
        String test;
        if (request.kind() == Kinds.DELETION) {
            test = "EXISTS (" + namedById(request, sql) + ") OR EXISTS (" + namedByAddress(request, sql) + ")";
        } else if (vanishesHere(request)) {
            test = "NOT EXISTS (SELECT FROM tombstones WHERE key = " + sql.bind(LookupKeys.vanishing(request.pubkey()))
                    + " AND until >= " + sql.bind(request.createdAt()) + ")";
        } else {
            return Mono.just(false);
        }
        return sql.on(database, "SELECT " + test + " AS effective")
                .map(row -> Rows.flag(row, "effective"))
                .one();
    }

    private boolean vanishesHere(Event request) {
        return request.kind() == Kinds.VANISH
                && request.values("relay").anyMatch(relay -> relay.equals(ALL_RELAYS) || publicUrl.isRelay(relay));
    }

    private static Mono<Void> deleteById(Event request, EventChanges changes) {
        if (request.ids("e").findAny().isEmpty()) {
            return Mono.empty();
        }
        return changes.addTombstones(
                        request.ids("e").map(target -> LookupKeys.deletion(target, request.pubkey())), Long.MAX_VALUE)
                .then(changes.remove(sql -> namedById(request, sql)))
                .then();
    }

    private static Mono<Void> deleteByAddress(Event request, EventChanges changes) {
        if (addresses(request).findAny().isEmpty()) {
            return Mono.empty();
        }
        return changes.addTombstones(addresses(request), request.createdAt())
                .then(changes.remove(sql -> namedByAddress(request, sql)))
                .then();
    }

    private static String namedById(Event request, SqlBuilder sql) {
        Set<Id> targets = request.ids("e").collect(Collectors.toSet());
        return select(
                ownedBy(request.pubkey()).map(filter -> filter.withIds(targets)).toList(), REQUESTS, sql);
    }

    private static String namedByAddress(Event request, SqlBuilder sql) {
        return "SELECT seq FROM events WHERE address = ANY (" + sql.keys(addresses(request)) + ") AND (created_at <= "
                + sql.bind(request.createdAt()) + ") IS TRUE";
    }

    private static Stream<UUID> addresses(Event request) {
        return request.values("a")
                .flatMap(value -> Address.parse(value).stream())
                .filter(address -> address.author().equals(request.pubkey()))
                .map(LookupKeys::address);
    }

    private static Mono<Void> vanish(Event request, EventChanges changes) {
        List<Filter> owned = ownedBy(request.pubkey())
                .map(filter -> filter.withTimes(0, request.createdAt()))
                .toList();
        return changes.addTombstones(Stream.of(LookupKeys.vanishing(request.pubkey())), request.createdAt())
                .then(changes.remove(sql -> select(owned, Filter.ALL.withIds(Set.of(request.id())), sql)))
                .then();
    }

    /** A key owns what it wrote, and the gift wraps addressed to it. */
    private static Stream<Filter> ownedBy(Id pubkey) {
        return Stream.of(
                Filter.ALL.withAuthors(Set.of(pubkey)),
                Filter.ALL.withKinds(Set.of(Kinds.GIFT_WRAP)).withTag('p', Set.of(pubkey.toHex())));
    }

    private static String select(List<Filter> filters, Filter except, SqlBuilder sql) {
        Visibility exceptions = new Visibility(List.of(new Visibility.Restriction(List.of(except), List.of())));
        return "SELECT seq FROM (" + new EventSql(sql, exceptions, null).select(filters) + ") AS owned";
    }
}
