package dev.negentropy.web;

import dev.negentropy.access.Limit;
import dev.negentropy.access.Limits;
import dev.negentropy.access.Refusal;
import java.util.function.Function;
import org.springframework.http.HttpHeaders;
import org.springframework.http.server.reactive.ServerHttpResponseDecorator;
import org.springframework.stereotype.Component;
import org.springframework.web.server.ServerWebExchange;
import reactor.core.publisher.Mono;
import reactor.netty.http.server.HttpServerResponse;
import reactor.netty.http.server.WebsocketServerSpec;

/** Upgrades requests to WebSockets, and sees to it that each one is closed with a reason. */
@Component
class Sockets {

    private final Shutdown shutdown;
    private final Limits limits;

    Sockets(Shutdown shutdown, Limits limits) {
        this.limits = limits;
        this.shutdown = shutdown;
    }

    /** Holds a conversation until it ends, fails, or the service stops. */
    Mono<Void> upgrade(ServerWebExchange exchange, Limit messageLimit, Function<Socket, Mono<Void>> conversation) {
        HttpHeaders headers = exchange.getRequest().getHeaders();
        if (!"websocket".equalsIgnoreCase(headers.getUpgrade()) || !headers.containsHeader("Sec-WebSocket-Key")) {
            throw new Refusal(Refusal.Code.INVALID_REQUEST, "This path takes only WebSocket connections");
        }
        WebsocketServerSpec spec = WebsocketServerSpec.builder()
                .maxFramePayloadLength(messageLimit.asInt())
                .build();
        HttpServerResponse response = ServerHttpResponseDecorator.getNativeResponse(exchange.getResponse());
        return exchange.getResponse()
                .setComplete()
                .then(Mono.defer(() -> response.sendWebsocket(
                        (inbound, outbound) -> {
                            Socket socket = new Socket(inbound, outbound, messageLimit, limits);
                            return Mono.firstWithSignal(
                                    shutdown.begun().then(Mono.defer(socket::closeForRestart)),
                                    Mono.defer(() -> conversation.apply(socket))
                                            .or(socket.watch())
                                            .onErrorResume(socket::closeFor));
                        },
                        spec)));
    }
}
