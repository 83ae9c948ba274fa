package dev.negentropy.evolu;

import dev.negentropy.access.Refusal;
import dev.negentropy.access.RequestContext;
import dev.negentropy.access.limits.Limit;
import dev.negentropy.access.limits.RateLimits;
import dev.negentropy.database.AsyncSemaphore;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Service;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;
import reactor.core.scheduler.Schedulers;

/** Serves Evolu clients. A wrong write key or a quota is answered as an error, and other refusals close the socket. */
@Service
public class EvoluRelay {
    public static final Limit MESSAGE_LIMIT = new Limit(Message.MAX_BYTES, "Evolu's protocol");

    private static final Logger log = LoggerFactory.getLogger(EvoluRelay.class);

    /** About what a subscription keeps on the heap. */
    private static final int SUBSCRIPTION_BYTES = 2048;

    private final OwnerTable owners;
    private final OwnerWrites writes;
    private final OwnerReads reads;
    private final Subscriptions subscriptions;
    private final RateLimits rates;
    private final EvoluSettings settings;

    EvoluRelay(
            OwnerTable owners,
            OwnerWrites writes,
            OwnerReads reads,
            Subscriptions subscriptions,
            RateLimits rates,
            EvoluSettings settings) {
        this.owners = owners;
        this.writes = writes;
        this.reads = reads;
        this.subscriptions = subscriptions;
        this.rates = rates;
        this.settings = settings;
    }

    /** Completes when the client has no more messages, and fails with the reason to close its socket. */
    public Mono<Void> serve(RequestContext caller, EvoluSocket socket) {
        return Mono.defer(() -> new Connection(caller, socket).run());
    }

    /** One socket. Its requests and deliveries run one at a time, so it has at most one query and one unsent message. */
    private final class Connection {
        private final RequestContext caller;
        private final EvoluSocket socket;
        private final AsyncSemaphore mutex = new AsyncSemaphore(1);
        private final Map<OwnerId, Following> following = new HashMap<>();
        private final Sinks.Many<Mono<Void>> deliveries = Sinks.many().unicast().onBackpressureBuffer();

        private record Following(Subscriptions.Subscription subscription, Sinks.Empty<Void> end) {}

        Connection(RequestContext caller, EvoluSocket socket) {
            this.caller = caller;
            this.socket = socket;
        }

        Mono<Void> run() {
            Mono<Void> requests = socket.messages()
                    .doOnNext(message -> rates.countMessage(caller))
                    .concatMap(this::handle)
                    .then();
            return requests.or(deliveries
                    .asFlux()
                    .flatMap(delivery -> delivery, Integer.MAX_VALUE)
                    .then());
        }

        /** A request counts as the socket's memory until it is answered, since many may wait for the database. */
        private Mono<Void> handle(byte[] bytes) {
            Message message = MessageReader.read(bytes);
            long retained = bytes.length + (message instanceof Message.Request request ? request.overheadBytes() : 0);
            socket.addRetained(retained);
            return mutex.run(Mono.defer(() -> answer(message)).flatMap(this::send))
                    .doFinally(signal -> socket.addRetained(-retained));
        }

        private Mono<Message> answer(Message message) {
            if (message instanceof Message.Header) {
                return Mono.just(new Message.Header(Message.VERSION, message.owner()));
            }
            if (!(message instanceof Message.Request request)) {
                throw new Refusal(Refusal.Code.INVALID_MESSAGE, "A client may send only requests");
            }
            return owners.find(request.owner().set())
                    .singleOptional()
                    .publishOn(Schedulers.parallel())
                    .<Message>flatMap(owner -> answer(request, owner))
                    .onErrorReturn(
                            WrongWriteKey.class, Message.Response.of(request.owner(), Message.Status.WRONG_WRITE_KEY))
                    .doOnError(
                            EvoluRelay::isOverQuota,
                            error -> log.debug("{}: {}", caller.describe(), error.getMessage()))
                    .onErrorReturn(
                            EvoluRelay::isOverQuota, Message.Response.of(request.owner(), Message.Status.OVER_QUOTA));
        }

        /** The subscription starts no later than the reconciliation's snapshot, so no change falls between the two. */
        private Mono<Message.Response> answer(Message.Request request, Optional<Owner> owner) {
            OwnerId id = request.owner();
            RequestContext context = caller.grantedSet(id.set().text());
            if (owner.isEmpty()) {
                settings.checkAbsentOwnerIsAdmitted();
            }
            switch (request.subscription()) {
                case SUBSCRIBE -> subscribe(context, id, owner);
                case UNSUBSCRIBE -> unsubscribe(id);
                case KEEP -> {}
            }
            // A key is checked even with no changes, as Evolu's own relay does.
            KeyHash offered = request.key() == null ? null : request.key().hashFor(id);
            if (offered != null) {
                owner.ifPresent(existing -> existing.checkKey(offered));
            }
            if (request.changes().isEmpty()) {
                return reconcile(context, request, owner.map(Owner::key).orElse(null));
            }
            if (offered == null) {
                throw new WrongWriteKey();
            }
            return writes.write(context, id.set(), owner, offered, request.changes())
                    .doOnNext(versions -> Optional.ofNullable(following.get(id))
                            .ifPresent(own -> own.subscription().skip(versions)))
                    .flatMap(versions -> reconcile(context, request, offered));
        }

        private Mono<Message.Response> reconcile(
                RequestContext context, Message.Request request, @Nullable KeyHash key) {
            return request.ranges().isEmpty()
                    ? Mono.just(Message.Response.of(request.owner(), Message.Status.OK))
                    : reads.reconcile(context, request.owner(), key, request.ranges());
        }

        private void subscribe(RequestContext context, OwnerId id, Optional<Owner> owner) {
            if (following.containsKey(id)) {
                return;
            }
            if (following.size() >= settings.subscriptions()) {
                throw settings.subscriptionLimit()
                        .exceeded(Refusal.Code.TOO_MANY_SESSIONS, "The number of subscriptions");
            }
            Following added = new Following(subscriptions.open(context, id, owner), Sinks.empty());
            following.put(id, added);
            socket.addRetained(SUBSCRIPTION_BYTES);
            deliveries.emitNext(
                    added.subscription()
                            .wakeUps()
                            .concatMap(wakeUp -> mutex.run(added.subscription().deliver(this::send)))
                            .then()
                            .or(added.end().asMono()),
                    Sinks.EmitFailureHandler.FAIL_FAST);
        }

        private void unsubscribe(OwnerId id) {
            Following removed = following.remove(id);
            if (removed != null) {
                removed.end().emitEmpty(Sinks.EmitFailureHandler.FAIL_FAST);
                socket.addRetained(-SUBSCRIPTION_BYTES);
            }
        }

        private Mono<Void> send(Message message) {
            return socket.send(MessageWriter.write(message));
        }
    }

    private static boolean isOverQuota(Throwable error) {
        return error instanceof Refusal refusal && refusal.code() == Refusal.Code.QUOTA_EXCEEDED;
    }
}
