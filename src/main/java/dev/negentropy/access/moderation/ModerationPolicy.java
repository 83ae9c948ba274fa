package dev.negentropy.access.moderation;

import dev.negentropy.access.AdmissionPolicy;
import dev.negentropy.access.Refusal;
import dev.negentropy.access.RequestContext;
import dev.negentropy.access.ResponsePolicy;
import dev.negentropy.access.Visibility;
import dev.negentropy.access.Write;
import dev.negentropy.access.WritePolicy;
import dev.negentropy.access.limits.AddressRanges;
import dev.negentropy.nostr.Event;
import dev.negentropy.nostr.Filter;
import dev.negentropy.nostr.Kinds;
import dev.negentropy.protocol.Id;
import java.net.InetAddress;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.springframework.core.annotation.Order;
import org.springframework.stereotype.Component;

/** Applies the moderation lists, except that of allowed keys, from which an author's deletions are exempt. */
@Component
@Order(0)
class ModerationPolicy implements AdmissionPolicy, WritePolicy, ResponsePolicy {

    private final Moderation moderation;
    private final Supplier<AddressRanges> blockedAddresses;
    private final Supplier<Set<Id>> bannedKeys;
    private final Supplier<Set<Id>> bannedEvents;

    ModerationPolicy(Moderation moderation) {
        this.moderation = moderation;
        this.blockedAddresses =
                moderation.registry(ModerationList.BLOCKED_ADDRESSES).derived(all -> new AddressRanges(all.keySet()));
        this.bannedKeys = moderation.registry(ModerationList.BANNED_PUBKEYS).derived(ModerationPolicy::ids);
        this.bannedEvents = moderation.registry(ModerationList.BANNED_EVENTS).derived(ModerationPolicy::ids);
    }

    @Override
    public void checkAdmission(RequestContext context) {
        InetAddress address = context.remoteAddress();
        if (address != null && blockedAddresses.get().contains(address)) {
            throw blocked("This address is blocked");
        }
        if (!Collections.disjoint(bannedKeys.get(), context.pubkeys())) {
            throw blocked("This key is banned");
        }
    }

    /** A request to vanish is accepted even from a banned author (NIP-62). */
    @Override
    public void checkWrite(RequestContext context, Write write) {
        if (!(write instanceof Write.OfEvent published) || published.event().kind() == Kinds.VANISH) {
            return;
        }
        Event event = published.event();
        if (bannedKeys.get().contains(event.pubkey()) || bannedEvents.get().contains(event.id())) {
            throw blocked("This event, or its author, is banned");
        }
        String kind = Integer.toString(event.kind());
        boolean allowed =
                event.kind() == Kinds.DELETION || moderation.allowsAny(ModerationList.ALLOWED_KINDS, Stream.of(kind));
        if (!allowed
                || moderation
                        .registry(ModerationList.DISALLOWED_KINDS)
                        .find(kind)
                        .isPresent()) {
            throw blocked("This relay accepts no events of the kind " + kind);
        }
    }

    @Override
    public List<Visibility.Restriction> restrictions(RequestContext context) {
        List<Filter> banned = List.of(Filter.ALL.withIds(bannedEvents.get()), Filter.ALL.withAuthors(bannedKeys.get()));
        return List.of(new Visibility.Restriction(banned, List.of()));
    }

    private static Set<Id> ids(Map<String, ?> entries) {
        return entries.keySet().stream().map(Id::fromHex).collect(Collectors.toUnmodifiableSet());
    }

    private static Refusal blocked(String reason) {
        return new Refusal(Refusal.Code.BLOCKED, reason);
    }
}
