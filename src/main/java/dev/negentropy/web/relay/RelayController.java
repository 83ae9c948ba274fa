package dev.negentropy.web.relay;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.negentropy.access.RequestContext;
import dev.negentropy.access.limits.Limit;
import dev.negentropy.access.limits.RelaySettings;
import dev.negentropy.nostr.ClientMessageParser;
import dev.negentropy.relay.connection.RelayConnections;
import dev.negentropy.relay.connection.RelayInformation;
import dev.negentropy.web.socket.SocketUpgrades;
import io.swagger.v3.oas.annotations.Operation;
import io.swagger.v3.oas.annotations.media.Content;
import io.swagger.v3.oas.annotations.media.Schema;
import io.swagger.v3.oas.annotations.responses.ApiResponse;
import io.swagger.v3.oas.annotations.security.SecurityRequirements;
import io.swagger.v3.oas.annotations.tags.Tag;
import org.springframework.http.HttpHeaders;
import org.springframework.http.MediaType;
import org.springframework.http.server.reactive.ServerHttpResponse;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.server.ServerWebExchange;
import reactor.core.publisher.Mono;

@RestController
@ConditionalOnRelay
@Tag(name = "Nostr")
class RelayController {

    private static final MediaType NOSTR_JSON = MediaType.valueOf("application/nostr+json");

    private final RelayConnections connections;
    private final RelayInformation information;
    private final SocketUpgrades sockets;
    private final Limit messageLimit;
    private final boolean compression;

    RelayController(
            RelayConnections connections,
            RelayInformation information,
            SocketUpgrades sockets,
            RelaySettings settings) {
        this.connections = connections;
        this.information = information;
        this.sockets = sockets;
        this.messageLimit = settings.limits().messageLimit();
        this.compression = settings.compression();
    }

    @GetMapping("/")
    @Operation(summary = "Connect to the relay by WebSocket, or read its description (NIP-11)")
    @SecurityRequirements
    @ApiResponse(responseCode = "101", description = "The relay's socket is open")
    @ApiResponse(
            responseCode = "200",
            description = "The description",
            content = @Content(mediaType = "application/nostr+json", schema = @Schema(type = "object")))
    Mono<Void> relay(RequestContext context, ServerWebExchange exchange) {
        if (context.caller() == RequestContext.Caller.WEBSOCKET) {
            return sockets.upgrade(
                    exchange,
                    messageLimit,
                    compression,
                    socket -> connections.serve(
                            context, socket.textMessages(ClientMessageParser::startsAsPublish), socket.outbox()));
        }
        ServerHttpResponse response = exchange.getResponse();
        boolean acceptsNostrJson = String.valueOf(
                        exchange.getRequest().getHeaders().get(HttpHeaders.ACCEPT))
                .contains(NOSTR_JSON.toString());
        response.getHeaders().setContentType(acceptsNostrJson ? NOSTR_JSON : MediaType.APPLICATION_JSON);
        return response.writeWith(Mono.just(
                response.bufferFactory().wrap(information.document().toString().getBytes(UTF_8))));
    }
}
