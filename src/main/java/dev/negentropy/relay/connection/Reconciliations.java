package dev.negentropy.relay.connection;

import dev.negentropy.access.Refusal;
import dev.negentropy.access.RequestContext;
import dev.negentropy.access.limits.Limit;
import dev.negentropy.access.limits.RelaySettings;
import dev.negentropy.nostr.Filter;
import dev.negentropy.nostr.RelayMessages;
import dev.negentropy.session.Session;
import dev.negentropy.session.SessionService;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import reactor.core.publisher.Mono;

/** One connection's NIP-77 sessions. Its methods are called one at a time, each after the last has completed. */
final class Reconciliations {

    private final Relay relay;
    private final RelayClient client;
    private final Map<String, Session> open = new ConcurrentHashMap<>();
    private volatile boolean disconnected;

    Reconciliations(Relay relay, RelayClient client) {
        this.relay = relay;
        this.client = client;
    }

    /** Replaces any session with that id. */
    Mono<Void> open(String id, List<Filter> filters, String hex) {
        close(id);
        RequestContext context = client.context().withSubscriptionId(id);
        return answer(id, hex, Mono.defer(() -> {
            relay.settings().require(RelaySettings.NIP_SYNC);
            Limit limit = relay.settings().limits().sessionLimit();
            if (open.size() >= limit.most()) {
                throw limit.exceeded(Refusal.Code.BLOCKED, "With this one, the number of open reconciliations");
            }
            return relay.views()
                    .use(context, filters, view -> relay.sessions().open(context, view, null))
                    .doOnNext(session -> keep(id, session));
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

    void close(String id) {
        Session session = open.remove(id);
        if (session != null) {
            relay.sessions().close(session);
        }
    }

    void closeAll() {
        disconnected = true;
        open.keySet().forEach(this::close);
    }

    private void keep(String id, Session session) {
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
                .flatMap(message -> session.flatMap(found -> relay.sessions().respond(found, message)))
                .doOnNext(reply -> client.outbox().post(RelayMessages.syncMessage(id, reply)))
                .then()
                .onErrorResume(error -> Mono.fromRunnable(() -> {
                    close(id);
                    client.refuse(error, reason -> RelayMessages.syncError(id, reason));
                }));
    }
}
