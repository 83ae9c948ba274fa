package dev.negentropy.relay.store;

import dev.negentropy.access.Visibility;
import dev.negentropy.access.auth.PublicUrl;
import dev.negentropy.nostr.Address;
import dev.negentropy.nostr.Event;
import dev.negentropy.nostr.Filter;
import dev.negentropy.nostr.Kinds;
import dev.negentropy.protocol.Id;
import java.util.List;
import java.util.Set;
import java.util.UUID;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/**
 * Applies requests to delete (NIP-09, NIP-59) and to vanish (NIP-62), to stored events and to those that arrive later.
 */
@Component
class Deletions {

    private static final String ALL_RELAYS = "ALL_RELAYS";

    private final PublicUrl publicUrl;

    Deletions(PublicUrl publicUrl) {
        this.publicUrl = publicUrl;
    }

    /** Does nothing for any other kind of event. */
    Mono<Void> apply(Event request, EventChanges changes) {
        if (request.kind() == Kinds.DELETION) {
            return deleteById(request, changes).then(deleteByAddress(request, changes));
        }
        boolean vanishesHere = request.kind() == Kinds.VANISH
                && request.values("relay").anyMatch(relay -> relay.equals(ALL_RELAYS) || publicUrl.isRelay(relay));
        return vanishesHere ? vanish(request, changes) : Mono.empty();
    }

    private static Mono<Void> deleteById(Event request, EventChanges changes) {
        Set<Id> targets = request.ids("e").collect(Collectors.toSet());
        if (targets.isEmpty()) {
            return Mono.empty();
        }
        List<Filter> owned =
                ownedBy(request.pubkey()).map(filter -> filter.withIds(targets)).toList();
        Filter requests = Filter.ALL.withKinds(Set.of(Kinds.DELETION, Kinds.VANISH));
        return changes.addTombstones(
                        targets.stream().map(target -> LookupKeys.deletion(target, request.pubkey())), Long.MAX_VALUE)
                .then(remove(owned, requests, changes));
    }

    private static Mono<Void> deleteByAddress(Event request, EventChanges changes) {
        List<UUID> addresses = request.values("a")
                .flatMap(value -> Address.parse(value).stream())
                .filter(address -> address.author().equals(request.pubkey()))
                .map(LookupKeys::address)
                .toList();
        if (addresses.isEmpty()) {
            return Mono.empty();
        }
        return changes.addTombstones(addresses.stream(), request.createdAt())
                .then(changes.remove(
                        sql -> "SELECT seq FROM events WHERE address = ANY (" + sql.keys(addresses.stream())
                                + ") AND (created_at <= " + sql.bind(request.createdAt()) + ") IS TRUE"))
                .then();
    }

    private static Mono<Void> vanish(Event request, EventChanges changes) {
        List<Filter> owned = ownedBy(request.pubkey())
                .map(filter -> filter.withTimes(0, request.createdAt()))
                .toList();
        return changes.addTombstones(Stream.of(LookupKeys.vanishing(request.pubkey())), request.createdAt())
                .then(remove(owned, Filter.ALL.withIds(Set.of(request.id())), changes));
    }

    /** A key owns what it wrote, and the gift wraps addressed to it. */
    private static Stream<Filter> ownedBy(Id pubkey) {
        return Stream.of(
                Filter.ALL.withAuthors(Set.of(pubkey)),
                Filter.ALL.withKinds(Set.of(Kinds.GIFT_WRAP)).withTag('p', Set.of(pubkey.toHex())));
    }

    private static Mono<Void> remove(List<Filter> filters, Filter except, EventChanges changes) {
        Visibility exceptions = new Visibility(List.of(new Visibility.Restriction(List.of(except), List.of())));
        return changes.remove(
                        sql -> "SELECT seq FROM (" + new EventSql(sql, exceptions, null).select(filters) + ") AS owned")
                .then();
    }
}
