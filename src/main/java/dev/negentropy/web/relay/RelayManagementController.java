package dev.negentropy.web.relay;

import dev.negentropy.access.Refusal;
import dev.negentropy.access.RequestContext;
import dev.negentropy.access.acl.Acl;
import dev.negentropy.access.moderation.Moderation;
import dev.negentropy.access.moderation.ModerationList;
import dev.negentropy.nostr.BoundedJson;
import dev.negentropy.web.http.RequestBodies;
import io.swagger.v3.oas.annotations.Operation;
import io.swagger.v3.oas.annotations.media.Content;
import io.swagger.v3.oas.annotations.media.Schema;
import io.swagger.v3.oas.annotations.parameters.RequestBody;
import io.swagger.v3.oas.annotations.tags.Tag;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.BiFunction;
import java.util.function.Function;
import org.springframework.http.MediaType;
import org.springframework.http.server.reactive.ServerHttpRequest;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RestController;
import reactor.core.publisher.Mono;
import tools.jackson.databind.JsonNode;

/** The moderation lists as NIP-86 presents them. */
@RestController
@ConditionalOnRelay
@Tag(name = "Moderation")
class RelayManagementController {

    private static final String RPC_TYPE = "application/nostr+json+rpc";

    private final Moderation moderation;
    private final Acl acl;
    private final RequestBodies bodies;
    private final BoundedJson json;
    private final Map<String, BiFunction<RequestContext, JsonNode, Mono<?>>> methods = new TreeMap<>();

    RelayManagementController(Moderation moderation, Acl acl, RequestBodies bodies, BoundedJson json) {
        this.moderation = moderation;
        this.acl = acl;
        this.bodies = bodies;
        this.json = json;
        registerMethods(ModerationList.BANNED_PUBKEYS, "banpubkey", "unbanpubkey", "listbannedpubkeys", "pubkey");
        registerMethods(ModerationList.ALLOWED_PUBKEYS, "allowpubkey", "unallowpubkey", "listallowedpubkeys", "pubkey");
        registerMethods(ModerationList.BANNED_EVENTS, "banevent", "allowevent", "listbannedevents", "id");
        registerMethods(ModerationList.BLOCKED_ADDRESSES, "blockip", "unblockip", "listblockedips", "ip");
        methods.put(
                "allowkind",
                (context, params) ->
                        moderation.allowKind(context, text(params, 0)).thenReturn(true));
        // It stays among the allowed kinds, since removing the last of those would admit all others.
        methods.put(
                "disallowkind",
                (context, params) -> moderation
                        .add(context, ModerationList.DISALLOWED_KINDS, text(params, 0), "")
                        .thenReturn(true));
        methods.put("listallowedkinds", (context, params) -> moderation.acceptedKinds());
    }

    @PostMapping("/")
    @Operation(summary = "Manage the relay (NIP-86)")
    @RequestBody(content = @Content(mediaType = RPC_TYPE, schema = @Schema(types = "object")))
    Mono<Map<String, Object>> manageRelay(RequestContext context, ServerHttpRequest request) {
        acl.requireAdmin(context);
        return bodies.small(request, MediaType.valueOf(RPC_TYPE))
                .flatMap(body -> Mono.defer(() -> call(context, json.read(body)))
                        .<Map<String, Object>>map(result -> Map.of("result", result))
                        .onErrorResume(error ->
                                Mono.just(Map.of("error", Refusal.of(error).reason()))));
    }

    private Mono<?> call(RequestContext context, JsonNode request) {
        String name = request.path("method").stringValue("");
        if (name.equals("supportedmethods")) {
            return Mono.just(methods.keySet());
        }
        BiFunction<RequestContext, JsonNode, Mono<?>> method = methods.get(name);
        if (method == null) {
            throw Refusal.invalid("method", "The method " + Refusal.quote(name) + " is not supported");
        }
        return method.apply(context, request.path("params"));
    }

    private void registerMethods(ModerationList list, String add, String remove, String show, String field) {
        methods.put(
                add,
                (context, params) -> moderation
                        .add(context, list, text(params, 0), text(params, 1))
                        .thenReturn(true));
        methods.put(
                remove,
                (context, params) ->
                        moderation.remove(context, list, text(params, 0)).thenReturn(true));
        methods.put(
                show, (context, params) -> list(list, entry -> Map.of(field, entry.value(), "reason", entry.reason())));
    }

    private Mono<List<Object>> list(ModerationList list, Function<Moderation.Entry, Object> toJson) {
        return moderation
                .list(list, "", Integer.MAX_VALUE)
                .map(page -> page.map(toJson).entries());
    }

    private static String text(JsonNode params, int index) {
        return params.path(index).asString("");
    }
}
