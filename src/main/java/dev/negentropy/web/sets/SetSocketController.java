package dev.negentropy.web.sets;

import dev.negentropy.access.RequestContext;
import dev.negentropy.sets.SetViews;
import dev.negentropy.sets.store.SetName;
import dev.negentropy.web.http.Parameters;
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

@RestController
@Tag(name = "Reconciling")
class SetSocketController {

    private final SetViews sets;
    private final SessionSockets sockets;

    SetSocketController(SetViews sets, SessionSockets sockets) {
        this.sets = sets;
        this.sockets = sockets;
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
        return sockets.serve(
                exchange,
                context,
                () -> sets.view(context, new SetName(set), Parameters.window(since, until)),
                frameSizeLimit);
    }
}
