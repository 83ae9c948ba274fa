package dev.negentropy.web.sets;

import dev.negentropy.access.RequestContext;
import dev.negentropy.access.limits.Limit;
import dev.negentropy.access.limits.Limits;
import dev.negentropy.access.limits.RateLimits;
import dev.negentropy.session.Session;
import dev.negentropy.session.SessionService;
import dev.negentropy.sets.SetViews;
import dev.negentropy.sets.store.SetName;
import dev.negentropy.web.http.Parameters;
import dev.negentropy.web.socket.MessageSocket;
import dev.negentropy.web.socket.SocketUpgrades;
import io.swagger.v3.oas.annotations.Operation;
import io.swagger.v3.oas.annotations.Parameter;
import io.swagger.v3.oas.annotations.media.Schema;
import io.swagger.v3.oas.annotations.responses.ApiResponse;
import io.swagger.v3.oas.annotations.tags.Tag;
import org.jspecify.annotations.Nullable;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.server.ServerWebExchange;
import reactor.core.publisher.Mono;

/** Carries one session over a WebSocket: each binary message is a protocol message. */
@RestController
@Tag(name = "Reconciling")
class SetSocketController {

    private final SessionService sessions;
    private final SetViews sets;
    private final SocketUpgrades sockets;
    private final RateLimits rates;
    private final Limit messageLimit;

    SetSocketController(
            SessionService sessions, SetViews sets, SocketUpgrades sockets, RateLimits rates, Limits limits) {
        this.rates = rates;
        this.sessions = sessions;
        this.sets = sets;
        this.sockets = sockets;
        this.messageLimit = limits.protocolMessageLimit();
    }

    @GetMapping("/v1/sets/{set}/socket")
    @Operation(
            summary = "Reconcile over a WebSocket",
            description = "Each binary message is a protocol message. Browsers pass their token as access_token.")
    @ApiResponse(responseCode = "101", description = "The socket is open. A refusal closes it, with the reason")
    Mono<Void> openSocket(
            RequestContext context,
            @PathVariable String set,
            @Parameter(schema = @Schema(implementation = Long.class)) @RequestParam(required = false) @Nullable
                    String frameSizeLimit,
            @RequestParam(required = false) @Nullable String since,
            @RequestParam(required = false) @Nullable String until,
            ServerWebExchange exchange) {
        // Browsers hide the answer to a failed handshake, so even the parameters are checked after it.
        Mono<Session> opening = Mono.defer(() -> sessions.open(
                context,
                sets.view(context, new SetName(set), Parameters.window(since, until)),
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
