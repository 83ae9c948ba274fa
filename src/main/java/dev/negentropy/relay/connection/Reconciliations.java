package dev.negentropy.relay.connection;

import dev.negentropy.access.Refusal;
import dev.negentropy.access.RequestContext;
import dev.negentropy.access.limits.Limit;
import dev.negentropy.access.limits.RelaySettings;
import dev.negentropy.nostr.Filter;
import dev.negentropy.nostr.RelayMessages;
import dev.negentropy.relay.store.EventViews;
import dev.negentropy.relay.store.HiddenEvents;
import dev.negentropy.session.Session;
import dev.negentropy.session.SessionService;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/** One connection's NIP-77 sessions. Its methods are called one at a time, each after the last has completed. */
final class Reconciliations {

    private final RelaySettings settings;
    private final EventViews views;
    private final HiddenEvents hidden;
    private final SessionService sessions;
    private final RelayClient client;
    private final Map<String, Session> open = new ConcurrentHashMap<>();
    private volatile boolean disconnected;

    /** Creates each connection's instance. */
    @Component
    record Factory(RelaySettings settings, EventViews views, HiddenEvents hidden, SessionService sessions) {
        Reconciliations create(RelayClient client) {
            return new Reconciliations(settings, views, hidden, sessions, client);
        }
    }

    private Reconciliations(
            RelaySettings settings,
            EventViews views,
            HiddenEvents hidden,
            SessionService sessions,
            RelayClient client) {
        this.settings = settings;
        this.views = views;
        this.hidden = hidden;
        this.sessions = sessions;
        this.client = client;
    }

    /** Replaces any session with that id. */
    Mono<Void> open(String id, List<Filter> filters, String hex) {
        close(id);
        RequestContext context = client.context().withSubscriptionId(id);
        return answer(id, hex, Mono.defer(() -> {
            settings.require(RelaySettings.NIP_SYNC);
            Limit limit = settings.limits().sessionLimit();
            if (open.size() >= limit.most()) {
                throw limit.exceeded(Refusal.Code.BLOCKED, "With this one, the number of open reconciliations");
            }
            return views.use(context, filters, view -> sessions.open(context, view, null))
                    .doOnNext(session -> register(id, session));
        }));
    }

    Mono<Void> next(String id, String hex) {
        return answer(
                id,
                hex,
                Mono.justOrEmpty(open.get(id))
                        .switchIfEmpty(Mono.error(() -> new Refusal(
                                Refusal.Code.SESSION_NOT_FOUND, "No reconciliation is open with this id"))));
    }

    /** Answers HIDDEN, which tells a client what a reconciliation of these filters would leave out. */
    void describeHidden(String id, List<Filter> filters) {
        RequestContext context = client.context().withSubscriptionId(id);
        client.outbox().post(RelayMessages.hidden(id, hidden.describe(context, filters)));
    }

    void close(String id) {
        Session session = open.remove(id);
        if (session != null) {
            sessions.close(session);
        }
    }

    void closeAll() {
        disconnected = true;
        open.keySet().forEach(this::close);
    }

    private void register(String id, Session session) {
        open.put(id, session);
        session.ending().subscribe(refusal -> {
            if (open.remove(id, session)) {
                client.refuse(refusal, reason -> RelayMessages.syncError(id, reason));
            }
        });
        if (disconnected) {
            close(id);
        }
    }

    private Mono<Void> answer(String id, String hex, Mono<Session> session) {
        return Mono.fromSupplier(() -> SessionService.parseHex(hex))
                .flatMap(message -> session.flatMap(found -> sessions.respond(found, message)))
                .doOnNext(reply -> client.outbox().post(RelayMessages.syncMessage(id, reply)))
                .then()
                .onErrorResume(error -> Mono.fromRunnable(() -> {
                    close(id);
                    client.refuse(error, reason -> RelayMessages.syncError(id, reason));
                }));
    }
}
