package dev.negentropy.web.sets;

import dev.negentropy.access.RequestContext;
import dev.negentropy.index.TimeWindow;
import dev.negentropy.records.RecordMatch;
import dev.negentropy.records.io.RecordJson;
import dev.negentropy.sets.SetDiff;
import dev.negentropy.sets.SetViews;
import dev.negentropy.sets.TimeBucket;
import dev.negentropy.sets.store.SetName;
import dev.negentropy.web.http.ListResponses;
import dev.negentropy.web.http.Parameters;
import dev.negentropy.web.http.RequestBodies;
import io.swagger.v3.oas.annotations.Operation;
import io.swagger.v3.oas.annotations.media.Content;
import io.swagger.v3.oas.annotations.media.Schema;
import io.swagger.v3.oas.annotations.responses.ApiResponse;
import io.swagger.v3.oas.annotations.tags.Tag;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.server.ServerWebExchange;
import reactor.core.publisher.Mono;

@RestController
@RequestMapping("/v1/sets/{set}")
@Tag(name = "Comparing")
class CompareController {

    private static final int MOST_BUCKETS = 4096;

    private final SetDiff diff;
    private final SetViews views;

    private final RequestBodies bodies;
    private final ListResponses answers;

    record BucketList(List<TimeBucket> buckets) {}

    CompareController(SetDiff diff, SetViews views, RequestBodies bodies, ListResponses answers) {
        this.diff = diff;
        this.views = views;

        this.bodies = bodies;
        this.answers = answers;
    }

    @PostMapping("/diff")
    @Operation(summary = "Compare the set with the records in the body, or with another set")
    @SetSchemas.RecordsBody
    @ApiResponse(
            responseCode = "200",
            description = "What only one side has",
            content = @Content(schema = @Schema(implementation = SetSchemas.Diff.class)))
    Mono<Void> diff(
            RequestContext context,
            @PathVariable String set,
            @RequestParam(required = false) @Nullable String with,
            @RequestParam(defaultValue = "false") boolean exact,
            ServerWebExchange exchange) {
        SetName name = new SetName(set);
        RecordMatch match = exact ? RecordMatch.EXACT : RecordMatch.PAYLOAD_IF_BOTH_HAVE_ONE;
        return answers.send(exchange.getResponse(), List.of("onlyInSet", "onlyInOther"), lists -> {
            SetDiff.Receiver receiver = pages -> lists.write(
                    pages,
                    difference -> difference.onlyInSet() ? 0 : 1,
                    difference -> RecordJson.of(difference.record()));
            return with == null
                    ? bodies.records(
                            exchange.getRequest(), records -> diff.withRecords(context, name, records, match, receiver))
                    : bodies.none(
                                    exchange.getRequest(),
                                    "Compare with the records in the body or with another set, not both")
                            .then(diff.withSet(context, name, new SetName(with), match, receiver));
        });
    }

    @GetMapping("/fingerprints")
    @Operation(
            summary = "Count and fingerprint the records in equal spans of time",
            description = "Give since and until to cut two sets alike. They default to the first and last record's.")
    Mono<BucketList> fingerprints(
            RequestContext context,
            @PathVariable String set,
            @RequestParam(required = false) @Nullable String since,
            @RequestParam(required = false) @Nullable String until,
            @RequestParam(defaultValue = "16") long buckets) {
        TimeWindow window = Parameters.window(since, until);
        return views.buckets(
                        context,
                        new SetName(set),
                        since == null ? null : window.since(),
                        until == null ? null : window.until(),
                        (int) Parameters.count("buckets", buckets, MOST_BUCKETS))
                .map(BucketList::new);
    }
}
