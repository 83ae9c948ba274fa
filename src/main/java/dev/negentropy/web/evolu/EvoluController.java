package dev.negentropy.web.evolu;

import dev.negentropy.access.RequestContext;
import dev.negentropy.evolu.EvoluRelay;
import dev.negentropy.evolu.EvoluSocket;
import dev.negentropy.relay.connection.Outbox;
import dev.negentropy.web.socket.MessageSocket;
import dev.negentropy.web.socket.SocketUpgrades;
import io.swagger.v3.oas.annotations.Hidden;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBooleanProperty;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.server.ServerWebExchange;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

@Hidden
@RestController
@ConditionalOnBooleanProperty("negentropy.evolu.enabled")
class EvoluController {
    private final EvoluRelay relay;
    private final SocketUpgrades sockets;

    EvoluController(EvoluRelay relay, SocketUpgrades sockets) {
        this.relay = relay;
        this.sockets = sockets;
    }

    /** Clients add an {@code ownerId} parameter, which proves nothing and is ignored. Each message names its owner. */
    @GetMapping("/evolu")
    Mono<Void> openSocket(RequestContext context, ServerWebExchange exchange) {
        return sockets.upgrade(
                exchange,
                EvoluRelay.MESSAGE_LIMIT,
                socket -> relay.serve(context, new Adapter(socket, socket.outbox())));
    }

    private record Adapter(MessageSocket socket, Outbox memory) implements EvoluSocket {
        @Override
        public Flux<byte[]> messages() {
            return socket.binaryMessages();
        }

        @Override
        public Mono<Void> send(byte[] message) {
            return Mono.defer(() -> {
                addRetained(message.length);
                return socket.send(message).doFinally(signal -> addRetained(-message.length));
            });
        }

        @Override
        public void addRetained(long bytes) {
            memory.addRetained(bytes);
        }
    }
}
