package dev.negentropy.web.sets;

import dev.negentropy.access.RequestContext;
import dev.negentropy.access.limits.Limit;
import dev.negentropy.access.limits.Limits;
import dev.negentropy.access.limits.RateLimits;
import dev.negentropy.session.Session;
import dev.negentropy.session.SessionService;
import dev.negentropy.session.View;
import dev.negentropy.web.http.Parameters;
import dev.negentropy.web.socket.MessageSocket;
import dev.negentropy.web.socket.SocketUpgrades;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;
import org.springframework.web.server.ServerWebExchange;
import reactor.core.publisher.Mono;

/** Carries one session over a WebSocket: each binary message is a protocol message. */
@Component
class SessionSockets {

    private final SessionService sessions;
    private final SocketUpgrades sockets;
    private final RateLimits rates;
    private final Limit messageLimit;

    SessionSockets(SessionService sessions, SocketUpgrades sockets, RateLimits rates, Limits limits) {
        this.sessions = sessions;
        this.sockets = sockets;
        this.rates = rates;
        this.messageLimit = limits.protocolMessageLimit();
    }

    /** Browsers hide the answer to a failed handshake, so the view and the parameters are checked after it. */
    Mono<Void> serve(
            ServerWebExchange exchange, RequestContext context, Supplier<View> view, @Nullable String frameSizeLimit) {
        Mono<Session> opening = Mono.defer(() -> sessions.open(
                context,
                view.get(),
                frameSizeLimit == null ? null : Parameters.number("frameSizeLimit", frameSizeLimit)));
        return sockets.upgrade(exchange, messageLimit, socket -> converse(context, socket, opening));
    }

    private Mono<Void> converse(RequestContext context, MessageSocket socket, Mono<Session> opening) {
        return Mono.usingWhen(
                opening,
                session -> Mono.firstWithSignal(
                        socket.binaryMessages()
                                .doOnNext(message -> rates.countMessage(context))
                                .concatMap(message ->
                                        sessions.respond(session, message).flatMap(socket::send))
                                .then(),
                        session.ending().flatMap(Mono::error)),
                session -> Mono.fromRunnable(() -> sessions.close(session)));
    }
}
