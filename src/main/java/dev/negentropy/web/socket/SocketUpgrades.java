package dev.negentropy.web.socket;

import dev.negentropy.access.Refusal;
import dev.negentropy.access.RequestContext;
import dev.negentropy.access.enforcement.Authorization;
import dev.negentropy.access.enforcement.Authorizations;
import dev.negentropy.access.limits.Limit;
import dev.negentropy.access.limits.Limits;
import dev.negentropy.access.limits.RateLimits;
import dev.negentropy.web.http.AdmissionFilter;
import dev.negentropy.web.http.GracefulShutdown;
import java.time.Duration;
import java.util.Optional;
import java.util.function.Function;
import org.springframework.http.HttpHeaders;
import org.springframework.http.server.reactive.ServerHttpResponseDecorator;
import org.springframework.stereotype.Component;
import org.springframework.web.server.ServerWebExchange;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;
import reactor.netty.Connection;
import reactor.netty.http.server.HttpServerResponse;
import reactor.netty.http.server.WebsocketServerSpec;

/** Upgrades requests to WebSockets, and ensures that each is closed with a reason. */
@Component
public class SocketUpgrades {

    /** How long a handler has to answer the messages that it has read, once the service is stopping. */
    private static final Duration DRAIN_TIME = Duration.ofSeconds(20);

    private final GracefulShutdown shutdown;
    private final Limits limits;
    private final RateLimits rates;
    private final Authorizations authorizations;
    private final SocketMemory memory;

    SocketUpgrades(GracefulShutdown shutdown, Limits limits, RateLimits rates, Authorizations authorizations) {
        this.rates = rates;
        this.authorizations = authorizations;
        this.limits = limits;
        this.shutdown = shutdown;
        this.memory = new SocketMemory(limits.socketMemoryBytes());
    }

    /** Runs a handler on the socket until it completes or fails, or the service stops. */
    public Mono<Void> upgrade(
            ServerWebExchange exchange, Limit messageLimit, Function<MessageSocket, Mono<Void>> handler) {
        return upgrade(exchange, messageLimit, false, handler);
    }

    /** Like the other {@code upgrade}, and agrees to compress messages if that is allowed and the client offers it. */
    public Mono<Void> upgrade(
            ServerWebExchange exchange,
            Limit messageLimit,
            boolean mayCompress,
            Function<MessageSocket, Mono<Void>> handler) {
        HttpHeaders headers = exchange.getRequest().getHeaders();
        if (!"websocket".equalsIgnoreCase(headers.getUpgrade()) || !headers.containsHeader("Sec-WebSocket-Key")) {
            throw new Refusal(Refusal.Code.INVALID_REQUEST, "This path takes only WebSocket connections");
        }
        RequestContext context = exchange.getRequiredAttribute(AdmissionFilter.CONTEXT);
        rates.countConnection(context);
        Authorization authorization = authorizations.issue(context, () -> {});
        Optional<String> compression =
                mayCompress ? MessageDeflate.accept(headers.getOrEmpty(MessageDeflate.HEADER)) : Optional.empty();
        compression.ifPresent(agreed -> exchange.getResponse().getHeaders().set(MessageDeflate.HEADER, agreed));
        WebsocketServerSpec spec = WebsocketServerSpec.builder()
                .maxFramePayloadLength(messageLimit.asInt())
                .build();
        HttpServerResponse response = ServerHttpResponseDecorator.getNativeResponse(exchange.getResponse());
        Mono<Void> handshake = Mono.defer(() -> response.sendWebsocket(
                (inbound, outbound) -> serve(
                        new MessageSocket(
                                inbound,
                                outbound,
                                memory,
                                messageLimit,
                                limits,
                                compression.isPresent(),
                                shutdown.begun()),
                        handler,
                        authorization),
                spec));
        // Begun on another thread, the handshake and the socket's setup are two tasks, with reads between them.
        Scheduler eventLoop =
                Schedulers.fromExecutor(((Connection) response).channel().eventLoop());
        return exchange.getResponse().setComplete().then(handshake.subscribeOn(eventLoop));
    }

    private Mono<Void> serve(
            MessageSocket socket, Function<MessageSocket, Mono<Void>> handler, Authorization authorization) {
        return Mono.defer(() -> handler.apply(socket))
                .or(socket.keepAlive())
                .or(authorization.withdrawal())
                .or(shutdown.begun().then(Mono.delay(DRAIN_TIME)).then())
                .then(Mono.defer(() -> shutdown.isRunning() ? Mono.empty() : socket.closeForRestart()))
                .onErrorResume(socket::closeFor);
    }
}
