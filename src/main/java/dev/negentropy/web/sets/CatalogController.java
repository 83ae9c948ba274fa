package dev.negentropy.web.sets;

import dev.negentropy.access.Refusal;
import dev.negentropy.access.RequestContext;
import dev.negentropy.access.limits.OpenStreams;
import dev.negentropy.sets.catalog.Catalog;
import dev.negentropy.sets.catalog.CatalogEvent;
import dev.negentropy.sets.catalog.CatalogFeed;
import dev.negentropy.sets.catalog.SetPattern;
import io.swagger.v3.oas.annotations.Operation;
import io.swagger.v3.oas.annotations.Parameter;
import io.swagger.v3.oas.annotations.media.Content;
import io.swagger.v3.oas.annotations.media.Schema;
import io.swagger.v3.oas.annotations.responses.ApiResponse;
import io.swagger.v3.oas.annotations.tags.Tag;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.springframework.http.MediaType;
import org.springframework.http.codec.ServerSentEvent;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.server.ServerWebExchange;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

@RestController
@RequestMapping("/v1/catalog")
@Tag(name = "Sets")
class CatalogController {

    private static final String SETS = "A set's name, or the start of names followed by *.";
    private static final Pattern NAME_HASH = Pattern.compile("[0-9a-f]{16}");

    private final Catalog catalog;
    private final CatalogFeed feed;
    private final SessionSockets sockets;
    private final EventStreams streams;
    private final OpenStreams open;

    record CatalogLookup(
            @Schema(
                    description = "The first 16 hex digits of the ids of up to 1,000 items.",
                    requiredMode = Schema.RequiredMode.REQUIRED)
            @Nullable
            List<@Nullable String> nameHashes) {}

    @Schema(name = "CatalogEntry")
    record EntryJson(String name, String checksum, boolean keyed, boolean filling) {}

    record CatalogEntries(List<EntryJson> sets) {}

    CatalogController(
            Catalog catalog, CatalogFeed feed, SessionSockets sockets, EventStreams streams, OpenStreams open) {
        this.open = open;
        this.catalog = catalog;
        this.feed = feed;
        this.sockets = sockets;
        this.streams = streams;
    }

    @GetMapping("/socket")
    @Operation(
            summary = "Find the sets that differ, over a WebSocket",
            description = "Each binary message is a protocol message. Each set that the caller may read is an item.")
    @ApiResponse(responseCode = "101", description = "The socket is open. A refusal closes it, with the reason")
    Mono<Void> openCatalogSocket(
            RequestContext context,
            @Parameter(description = SETS) @RequestParam(defaultValue = "*") String sets,
            ServerWebExchange exchange) {
        return sockets.serve(exchange, context, () -> catalog.view(context, new SetPattern(sets)), null);
    }

    @PostMapping(path = "/lookup", consumes = MediaType.APPLICATION_JSON_VALUE)
    @Operation(summary = "Look up the sets that a reconciliation of the catalog found")
    Mono<CatalogEntries> lookUpSets(
            RequestContext context,
            @Parameter(description = SETS) @RequestParam(defaultValue = "*") String sets,
            @RequestBody CatalogLookup request) {
        return catalog.lookUp(context, new SetPattern(sets), parse(request.nameHashes()))
                .map(found -> new CatalogEntries(found.stream()
                        .map(set -> new EntryJson(set.name(), set.checksum().toHex(), set.keyed(), set.filling()))
                        .toList()));
    }

    @GetMapping(path = "/changes", produces = MediaType.TEXT_EVENT_STREAM_VALUE)
    @Operation(summary = "Follow which sets change")
    @ApiResponse(
            responseCode = "200",
            description =
                    "The event reconcile, first and whenever any set may have changed, and changed for one set. If"
                            + " the feed cannot go on, it ends with the event problem.",
            content = @Content(schema = @Schema(implementation = String.class)))
    Flux<ServerSentEvent<Object>> followCatalog(
            RequestContext context, @Parameter(description = SETS) @RequestParam(defaultValue = "*") String sets) {
        return streams.serve(
                open.feed(feed.follow(context, new SetPattern(sets))).map(CatalogController::event));
    }

    private static ServerSentEvent<Object> event(CatalogEvent event) {
        return event instanceof CatalogEvent.Changed changed
                ? ServerSentEvent.<Object>builder(Map.of("set", changed.set()))
                        .event("changed")
                        .build()
                : ServerSentEvent.<Object>builder(Map.of()).event("reconcile").build();
    }

    private static List<Long> parse(@Nullable List<@Nullable String> nameHashes) {
        if (nameHashes == null || !nameHashes.stream().map(String::valueOf).allMatch(NAME_HASH.asMatchPredicate())) {
            throw Refusal.invalid("nameHashes", "nameHashes must be a list of strings of 16 lower-case hex digits");
        }
        return nameHashes.stream()
                .map(String::valueOf)
                .map(HexFormat::fromHexDigitsToLong)
                .toList();
    }
}
