package dev.negentropy.web.relay;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.negentropy.access.Refusal;
import dev.negentropy.access.RequestContext;
import dev.negentropy.access.limits.RelaySettings;
import dev.negentropy.database.Page;
import dev.negentropy.nostr.BoundedJson;
import dev.negentropy.nostr.EventCount;
import dev.negentropy.nostr.EventJson;
import dev.negentropy.nostr.Filter;
import dev.negentropy.nostr.FilterJson;
import dev.negentropy.nostr.Hex;
import dev.negentropy.nostr.InvalidInput;
import dev.negentropy.relay.connection.RelayReasons;
import dev.negentropy.relay.store.EventCounts;
import dev.negentropy.relay.store.EventQueries;
import dev.negentropy.relay.store.EventWrites;
import dev.negentropy.relay.store.LoggedEvent;
import dev.negentropy.relay.store.WriteOutcome;
import dev.negentropy.web.http.ListResponses;
import dev.negentropy.web.http.RequestBodies;
import dev.negentropy.web.spool.Spool;
import io.swagger.v3.oas.annotations.Operation;
import io.swagger.v3.oas.annotations.media.Content;
import io.swagger.v3.oas.annotations.media.Schema;
import io.swagger.v3.oas.annotations.responses.ApiResponse;
import io.swagger.v3.oas.annotations.tags.Tag;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import org.springframework.http.server.reactive.ServerHttpRequest;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.server.ServerWebExchange;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.util.RawValue;

@RestController
@ConditionalOnRelay
@RequestMapping("/v1/events")
@Tag(name = "Nostr")
class EventController {

    /** Enough to fill the groups in which events are committed, if they are small. */
    private static final int BATCH_EVENTS = 2000;

    private static final int BATCH_BYTES = 2 << 20;

    private final EventWrites writes;
    private final EventQueries queries;
    private final EventCounts counts;
    private final RequestBodies bodies;
    private final ListResponses responses;
    private final BoundedJson json;
    private final RelaySettings settings;

    /** The fields of the relay's OK message. */
    record EventResult(String id, boolean accepted, String message) {}

    EventController(
            EventWrites writes,
            EventQueries queries,
            EventCounts counts,
            RequestBodies bodies,
            ListResponses responses,
            BoundedJson json,
            RelaySettings settings) {
        this.writes = writes;
        this.queries = queries;
        this.counts = counts;
        this.bodies = bodies;
        this.responses = responses;
        this.json = json;
        this.settings = settings;
    }

    @PostMapping
    @Operation(
            summary = "Publish one event, or a list",
            description =
                    "Each event of a list is taken or refused on its own. A single event that is refused is a problem.")
    @EventSchemas.EventsBody
    @ApiResponse(
            responseCode = "200",
            description = "A result for each event, in order",
            content = @Content(schema = @Schema(implementation = EventSchemas.EventResults.class)))
    Mono<Void> publishEvents(RequestContext context, ServerWebExchange exchange) {
        return responses.send(
                exchange.getResponse(),
                List.of("results"),
                lists -> bodies.json(
                        exchange.getRequest(),
                        body -> body.read(text -> EventList.checkIsSingle(
                                        text, json, settings.limits().messageLimit()))
                                .flatMap(single -> lists.write(
                                        batches(body)
                                                .concatMap(
                                                        batch -> Flux.fromIterable(batch)
                                                                .flatMapSequential(
                                                                        event -> single
                                                                                ? publishOrRefuse(context, event)
                                                                                : publishOrReport(context, event),
                                                                        BATCH_EVENTS)
                                                                .subscribeOn(Schedulers.parallel())
                                                                .collectList(),
                                                        1),
                                        result -> 0,
                                        result -> result))));
    }

    @PostMapping("/query")
    @Operation(summary = "Find stored events, as REQ does")
    @EventSchemas.FiltersBody
    @ApiResponse(
            responseCode = "200",
            description = "The events, and whether a limit left some out",
            content = @Content(schema = @Schema(implementation = EventSchemas.FoundEvents.class)))
    Mono<Void> queryEvents(RequestContext context, ServerWebExchange exchange) {
        return responses.send(
                exchange.getResponse(),
                List.of("events"),
                lists -> withFilters(exchange.getRequest(), filters -> {
                    AtomicBoolean more = new AtomicBoolean();
                    Flux<List<LoggedEvent>> pages = queries.query(context, filters)
                            .doOnNext(page -> more.compareAndSet(false, page.more()))
                            .map(Page::entries);
                    return lists.write(pages, event -> 0, event -> new RawValue(new String(event.json(), UTF_8)))
                            .doOnSuccess(done -> lists.endWith("more", more.get()));
                }));
    }

    @PostMapping("/count")
    @Operation(summary = "Count stored events, as COUNT does")
    @EventSchemas.FiltersBody
    Mono<EventCount> countEvents(RequestContext context, ServerHttpRequest request) {

        return withFilters(request, filters -> counts.count(context, filters));
    }

    private <T> Mono<T> withFilters(ServerHttpRequest request, Function<List<Filter>, Mono<T>> work) {
        return bodies.json(request, body -> {
            settings.limits().messageLimit().check(body.size(), "The body's size in bytes");
            return body.read(text -> FilterJson.readOneOrMore(json.read(text.readAllBytes())))
                    .flatMap(work);
        });
    }

    private Flux<List<JsonNode>> batches(Spool body) {
        return Flux.<List<JsonNode>, EventList>generate(
                        () -> new EventList(body.open(), json),
                        (list, sink) -> {
                            List<JsonNode> batch = list.nextBatch(BATCH_EVENTS, BATCH_BYTES);
                            if (batch.isEmpty()) {
                                sink.complete();
                            } else {
                                sink.next(batch);
                            }
                            return list;
                        },
                        EventList::close)
                .subscribeOn(Schedulers.boundedElastic());
    }

    private Mono<EventResult> publishOrRefuse(RequestContext context, JsonNode event) {
        return Mono.fromSupplier(() -> EventJson.read(event))
                .onErrorMap(InvalidInput.class, invalid -> new Refusal(Refusal.Code.INVALID_EVENT, invalid.reason()))
                .flatMap(parsed -> writes.publish(context, parsed))
                .map(outcome -> {
                    // An older version is no failure here, so that a backup can be imported over newer data.
                    if (outcome == WriteOutcome.DELETED) {
                        throw new Refusal(Refusal.Code.BLOCKED, "This event was deleted");
                    }
                    return new EventResult(idOf(event), true, outcome.message());
                });
    }

    private Mono<EventResult> publishOrReport(RequestContext context, JsonNode event) {
        return publishOrRefuse(context, event)
                .onErrorResume(
                        error -> Mono.just(new EventResult(idOf(event), false, RelayReasons.of(Refusal.of(error)))));
    }

    private static String idOf(JsonNode event) {
        return event.path("id").stringValueOpt().filter(Hex::isId).orElse("");
    }
}
