package dev.negentropy.web.sets;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.annotation.JsonInclude;
import dev.negentropy.access.Refusal;
import dev.negentropy.access.RequestContext;
import dev.negentropy.access.limits.OpenStreams;
import dev.negentropy.database.AsyncSemaphore;
import dev.negentropy.protocol.Item;
import dev.negentropy.records.SetRecord;
import dev.negentropy.records.io.Ids;
import dev.negentropy.records.io.RecordExport;
import dev.negentropy.records.io.RecordJson;
import dev.negentropy.records.io.Timestamps;
import dev.negentropy.sets.RecordReads;
import dev.negentropy.sets.store.SetName;
import dev.negentropy.web.http.Parameters;
import dev.negentropy.web.http.RequestBodies;
import dev.negentropy.web.http.ResponseChunks;
import io.swagger.v3.oas.annotations.Hidden;
import io.swagger.v3.oas.annotations.Operation;
import io.swagger.v3.oas.annotations.media.Content;
import io.swagger.v3.oas.annotations.media.Schema;
import io.swagger.v3.oas.annotations.responses.ApiResponse;
import io.swagger.v3.oas.annotations.tags.Tag;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.http.MediaType;
import org.springframework.http.server.reactive.ServerHttpResponse;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.server.ServerWebExchange;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

@RestController
@RequestMapping("/v1/sets/{set}/records")
@Tag(name = "Records")
class RecordListController {

    private static final int DEFAULT_PER_PAGE = 1000;
    private static final int MOST_PER_PAGE = 10_000;

    private final RecordReads reads;
    private final OpenStreams open;
    private final AsyncSemaphore formatting = AsyncSemaphore.forProcessors();

    @JsonInclude(JsonInclude.Include.NON_NULL)
    record RecordPage(
            List<RecordJson> records,

            @Schema(description = "Pass this as after for the next page. Absent on the last.") @Nullable
            String next) {}

    RecordListController(RecordReads reads, OpenStreams open) {
        this.open = open;
        this.reads = reads;
    }

    @GetMapping
    @Operation(
            summary = "List records in order",
            description = "JSON comes in pages, of 1000 unless limit says otherwise, and shorter if payloads are large."
                    + " NDJSON and CSV are streamed, whole unless limit says otherwise.")
    @ApiResponse(
            responseCode = "200",
            description = "Records by timestamp, then id",
            content = {
                @Content(
                        mediaType = MediaType.APPLICATION_JSON_VALUE,
                        schema = @Schema(implementation = RecordPage.class)),
                @Content(
                        mediaType = MediaType.APPLICATION_NDJSON_VALUE,
                        schema = @Schema(implementation = RecordJson.class)),
                @Content(mediaType = RequestBodies.CSV, schema = @Schema(implementation = String.class))
            })
    Mono<RecordPage> listRecords(
            RequestContext context,
            @PathVariable String set,
            @RequestParam(required = false) @Nullable String since,
            @RequestParam(required = false) @Nullable String until,
            @RequestParam(required = false) @Nullable String after,
            @RequestParam(required = false) @Nullable Long limit) {
        int most = limit == null ? DEFAULT_PER_PAGE : (int) Parameters.count("limit", limit, MOST_PER_PAGE);
        return reads.list(context, new SetName(set), Parameters.window(since, until), cursor(after), most)
                .map(page -> new RecordPage(
                        page.entries().stream().map(RecordJson::of).toList(),
                        page.next(record -> record.item().toString())));
    }

    @Hidden
    @GetMapping(produces = {MediaType.APPLICATION_NDJSON_VALUE, RequestBodies.CSV})
    Mono<Void> exportRecords(
            RequestContext context,
            @PathVariable String set,
            @RequestParam(required = false) @Nullable String since,
            @RequestParam(required = false) @Nullable String until,
            @RequestParam(required = false) @Nullable String after,
            @RequestParam(defaultValue = "" + Long.MAX_VALUE) long limit,
            ServerWebExchange exchange) {
        boolean csv = exchange.getRequest().getHeaders().getAccept().stream()
                .noneMatch(MediaType.APPLICATION_NDJSON::isCompatibleWith);
        Flux<byte[]> text = reads.export(
                        context,
                        new SetName(set),
                        Parameters.window(since, until),
                        cursor(after),
                        Parameters.count("limit", limit, Long.MAX_VALUE))
                .index()
                .concatMap(page -> formatting.compute(
                        () -> (csv ? csv(page.getT2(), page.getT1() == 0) : RecordExport.ndjson(page.getT2()))
                                .getBytes(UTF_8)));
        ServerHttpResponse response = exchange.getResponse();
        response.getHeaders().setContentType(csv ? new MediaType("text", "csv", UTF_8) : MediaType.APPLICATION_NDJSON);
        return response.writeWith(
                open.export(text.concatMap(ResponseChunks::of)).map(response.bufferFactory()::wrap));
    }

    private static String csv(List<SetRecord> records, boolean isFirstPage) {
        String header =
                isFirstPage ? RecordExport.csvHeader(records.stream().anyMatch(record -> record.key() != null)) : "";
        return header + RecordExport.csv(records);
    }

    private static @Nullable Item cursor(@Nullable String after) {
        if (after == null) {
            return null;
        }
        int colon = after.lastIndexOf(':');
        if (colon < 0) {
            throw Refusal.invalid("after", "after must be a record's timestamp:id, not " + Refusal.quote(after));
        }
        return new Item(
                Timestamps.parse(after.substring(0, colon), "after"), Ids.parse(after.substring(colon + 1), "after"));
    }
}
