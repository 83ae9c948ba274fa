package dev.negentropy.web.sets;

import dev.negentropy.access.RequestContext;
import dev.negentropy.protocol.Id;
import dev.negentropy.records.io.RecordJson;
import dev.negentropy.sets.RecordReads;
import dev.negentropy.sets.RecordWrites;
import dev.negentropy.sets.store.SetName;
import dev.negentropy.sets.store.WriteCounts;
import dev.negentropy.web.http.ListResponses;
import dev.negentropy.web.http.RequestBodies;
import io.swagger.v3.oas.annotations.Operation;
import io.swagger.v3.oas.annotations.media.Content;
import io.swagger.v3.oas.annotations.media.Schema;
import io.swagger.v3.oas.annotations.responses.ApiResponse;
import io.swagger.v3.oas.annotations.tags.Tag;
import java.util.List;
import java.util.function.Function;
import org.springframework.http.server.reactive.ServerHttpRequest;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.server.ServerWebExchange;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

@RestController
@RequestMapping("/v1/sets/{set}/records")
@Tag(name = "Records")
class RecordController {

    private final RecordWrites writes;
    private final RecordReads reads;
    private final RequestBodies bodies;
    private final ListResponses answers;

    RecordController(RecordWrites writes, RecordReads reads, RequestBodies bodies, ListResponses answers) {
        this.writes = writes;
        this.reads = reads;
        this.bodies = bodies;
        this.answers = answers;
    }

    @PostMapping
    @Operation(summary = "Add records, all or none, creating the set if need be")
    @SetSchemas.RecordsBody
    Mono<RecordWrites.Added> addRecords(RequestContext context, @PathVariable String set, ServerHttpRequest request) {
        SetName name = new SetName(set);
        return bodies.records(request, batches -> writes.add(context, name, batches));
    }

    @PostMapping("/fetch")
    @Operation(summary = "Get the records that have these ids")
    @SetSchemas.IdsBody
    @ApiResponse(
            responseCode = "200",
            description = "Those that exist, in the order asked",
            content = @Content(schema = @Schema(implementation = SetSchemas.RecordList.class)))
    Mono<Void> fetchRecords(RequestContext context, @PathVariable String set, ServerWebExchange exchange) {
        SetName name = new SetName(set);
        return respondForIds(exchange, "records", ids -> reads.fetch(context, name, ids), RecordJson::of);
    }

    @PostMapping("/existing")
    @Operation(summary = "Tell which of these ids the set holds")
    @SetSchemas.IdsBody
    @ApiResponse(
            responseCode = "200",
            description = "Those that exist, in the order asked",
            content = @Content(schema = @Schema(implementation = SetSchemas.IdList.class)))
    Mono<Void> existingRecords(RequestContext context, @PathVariable String set, ServerWebExchange exchange) {
        SetName name = new SetName(set);
        return respondForIds(exchange, "ids", ids -> reads.existing(context, name, ids), Id::toHex);
    }

    @PostMapping("/wanted")
    @Operation(
            summary = "Tell which of these ids are worth sending",
            description =
                    "Those that the set does not hold, less those that a keyed set was sent in the last 30 days and found superseded.")
    @SetSchemas.IdsBody
    @ApiResponse(
            responseCode = "200",
            description = "In the order asked",
            content = @Content(schema = @Schema(implementation = SetSchemas.IdList.class)))
    Mono<Void> wantedRecords(RequestContext context, @PathVariable String set, ServerWebExchange exchange) {
        SetName name = new SetName(set);
        return respondForIds(exchange, "ids", ids -> reads.wanted(context, name, ids), Id::toHex);
    }

    @PostMapping("/delete")
    @Operation(summary = "Delete the records that have these ids")
    @SetSchemas.IdsBody
    Mono<RecordWrites.Deleted> deleteRecords(
            RequestContext context, @PathVariable String set, ServerHttpRequest request) {
        SetName name = new SetName(set);
        return bodies.ids(request, ids -> writes.delete(context, name, ids));
    }

    @PostMapping("/replace")
    @Operation(
            summary = "Delete some records and add others, all or none, creating the set if need be",
            description =
                    "To change a record, put its id in delete and its new version in add. No reader finds it absent, and only the end result counts against the quota.")
    @SetSchemas.ReplacementBody
    Mono<WriteCounts> replaceRecords(RequestContext context, @PathVariable String set, ServerHttpRequest request) {
        SetName name = new SetName(set);
        return bodies.replacement(request, (ids, records) -> writes.replace(context, name, ids, records));
    }

    private <T> Mono<Void> respondForIds(
            ServerWebExchange exchange,
            String field,
            Function<List<Id>, Flux<List<T>>> query,
            Function<T, Object> toJson) {
        return answers.send(
                exchange.getResponse(),
                List.of(field),
                lists -> bodies.ids(exchange.getRequest(), ids -> lists.write(query.apply(ids), entry -> 0, toJson)));
    }
}
