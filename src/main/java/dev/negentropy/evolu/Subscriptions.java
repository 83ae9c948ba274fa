package dev.negentropy.evolu;

import dev.negentropy.access.Refusal;
import dev.negentropy.access.RequestContext;
import dev.negentropy.access.Selection;
import dev.negentropy.access.enforcement.Authorization;
import dev.negentropy.access.enforcement.Authorizations;
import dev.negentropy.access.enforcement.Policies;
import dev.negentropy.access.limits.OpenStreams;
import dev.negentropy.database.LogPosition;
import dev.negentropy.database.Notifications;
import dev.negentropy.protocol.Item;
import dev.negentropy.sets.RecordWrites;
import dev.negentropy.sets.store.SetLog;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * Delivers an owner's new changes from its set's log, so a write through any replica, a peer or REST reaches all.
 *
 * <p>A device reconciles when it connects, and from then on takes itself to be in sync. So if the set changes in a way
 * that a broadcast cannot convey, the subscription fails. That closes the socket, and the device reconciles again.
 */
@Component
class Subscriptions {
    private static final int PAGE_ENTRIES = 4;

    private final OwnerTable owners;
    private final SetLog log;
    private final OwnerReads reads;
    private final Notifications notifications;
    private final OpenStreams streams;
    private final Policies policies;
    private final Authorizations authorizations;

    Subscriptions(
            OwnerTable owners,
            SetLog log,
            OwnerReads reads,
            Notifications notifications,
            OpenStreams streams,
            Policies policies,
            Authorizations authorizations) {
        this.owners = owners;
        this.log = log;
        this.reads = reads;
        this.notifications = notifications;
        this.streams = streams;
        this.policies = policies;
        this.authorizations = authorizations;
    }

    /** Starts a subscription to what is written after the owner was as given, if the caller may subscribe. */
    Subscription open(RequestContext context, OwnerId id, Optional<Owner> start) {
        Authorization authorization = authorizations.issue(
                context,
                () -> policies.checkSubscription(
                        context, new Selection.OfSet(id.set().text())));
        return new Subscription(context, id, authorization, start.orElse(null));
    }

    /** One socket's place in an owner's log. A delivery must not overlap with another, or with the socket's own write. */
    final class Subscription {
        private final RequestContext context;
        private final OwnerId id;
        private final Authorization authorization;

        /** The socket's writes since the last delivery, which are not sent back to it. */
        private final List<RecordWrites.Versions> ownWrites = new ArrayList<>();

        /** The owner as it was at the last delivery, or null if it had no set. */
        private @Nullable Owner delivered;

        private Subscription(
                RequestContext context, OwnerId id, Authorization authorization, @Nullable Owner delivered) {
            this.context = context;
            this.id = id;
            this.authorization = authorization;
            this.delivered = delivered;
        }

        /** Emits whenever there may be something to deliver. It counts as one of the caller's feeds. */
        Flux<String> wakeUps() {
            return streams.feed(notifications.wakeUps(id.set().topic())).takeUntilOther(authorization.withdrawal());
        }

        void skip(RecordWrites.Versions ownWrite) {
            ownWrites.add(ownWrite);
        }

        /** Sends all that is new. It reads each message only when the one before has been sent. */
        Mono<Void> deliver(Function<Message, Mono<Void>> send) {
            return owners.find(id.set()).singleOptional().flatMap(found -> {
                if (found.isEmpty()) {
                    return delivered == null && ownWrites.isEmpty()
                            ? Mono.empty()
                            : Mono.error(interrupted("The owner was deleted"));
                }
                Owner now = found.get();
                return position(now)
                        .flatMapMany(position -> log.read(now.set(), position, PAGE_ENTRIES))
                        .concatMap(entries -> broadcast(now, now.changesAmong(addedByOthers(entries)), send))
                        .onErrorMap(SetLog.Trimmed.class, trimmed -> interrupted("Changes have left the log unsent"))
                        .onErrorMap(SetLog.Rewound.class, rewound -> interrupted("The database has lost changes"))
                        .then(Mono.fromRunnable(() -> {
                            delivered = now;
                            ownWrites.clear();
                        }));
            });
        }

        private Mono<LogPosition> position(Owner now) {
            if (delivered == null) {
                return log.start(now.set());
            }
            if (delivered.set().id() != now.set().id()) {
                throw interrupted("The owner was deleted");
            }
            // The key decides which of the earlier records are changes.
            if (delivered.set().size() > 0 && !Objects.equals(delivered.key(), now.key())) {
                throw interrupted("The owner has another write key");
            }
            return Mono.just(delivered.set().position());
        }

        private List<Item> addedByOthers(List<SetLog.Entry> entries) {
            if (!entries.stream().allMatch(SetLog.Entry::added)) {
                throw interrupted("Records of the owner were deleted");
            }
            return entries.stream()
                    .filter(entry -> !isOwn(entry.last().version()))
                    .flatMap(entry -> entry.items().stream())
                    .toList();
        }

        private boolean isOwn(long version) {
            return ownWrites.stream().anyMatch(write -> version > write.after() && version <= write.last());
        }

        private Mono<Void> broadcast(Owner owner, List<Change.Ref> changes, Function<Message, Mono<Void>> send) {
            KeyHash key = owner.key();
            if (key == null || changes.isEmpty()) {
                return Mono.empty();
            }
            authorization.verify();
            return reads.fetch(context, id.set(), key, changes)
                    .flatMap(fitting ->
                            send.apply(new Message.Broadcast(id, fitting)).thenReturn(fitting.size()))
                    .flatMap(sent -> broadcast(owner, changes.subList(sent, changes.size()), send));
        }
    }

    private static Refusal interrupted(String why) {
        return new Refusal(Refusal.Code.CHANGES_EXPIRED, why + ". Connect again, and reconcile");
    }
}
