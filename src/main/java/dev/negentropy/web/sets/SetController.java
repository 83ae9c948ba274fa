package dev.negentropy.web.sets;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.annotation.JsonInclude;
import dev.negentropy.access.Refusal;
import dev.negentropy.access.RequestContext;
import dev.negentropy.sets.SetCatalog;
import dev.negentropy.sets.store.SetName;
import dev.negentropy.sets.store.SetSummary;
import dev.negentropy.web.http.Parameters;
import io.swagger.v3.oas.annotations.Operation;
import io.swagger.v3.oas.annotations.media.Schema;
import io.swagger.v3.oas.annotations.responses.ApiResponse;
import io.swagger.v3.oas.annotations.tags.Tag;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpStatus;
import org.springframework.http.MediaType;
import org.springframework.http.ResponseEntity;
import org.springframework.web.bind.annotation.DeleteMapping;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PutMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.ResponseStatus;
import org.springframework.web.bind.annotation.RestController;
import reactor.core.publisher.Mono;
import tools.jackson.databind.JsonNode;

@RestController
@RequestMapping("/v1/sets")
@Tag(name = "Sets")
class SetController {

    private final SetCatalog catalog;

    /** A tree tells a field that is left out from one that is null. */
    record SetSettings(
            @Schema(
                    implementation = Long.class,
                    types = {"integer", "null"},
                    description = "The most bytes that the set may hold. Null removes the quota; left out, it stays.")
            @Nullable
            JsonNode quotaBytes,

            @Schema(
                    description =
                            "True before a first load that takes several requests, and false after it. Mirrors of the set delete nothing meanwhile."
                                    + " True has no effect on a set that has held records.")
            @Nullable
            Boolean filling,

            @Schema(
                    description =
                            "True makes it hold the latest version of each key. A set that has held records cannot change its kind.")
            @Nullable
            Boolean keyed) {}

    @JsonInclude(JsonInclude.Include.NON_NULL)
    record SetPage(
            List<SetSummary> sets,

            @Schema(description = "Pass this as after for the next page. Absent on the last.") @Nullable
            String next) {}

    SetController(SetCatalog catalog) {
        this.catalog = catalog;
    }

    @GetMapping
    @Operation(summary = "List sets by name")
    Mono<SetPage> listSets(
            RequestContext context,
            @RequestParam(required = false) @Nullable String after,
            @RequestParam(defaultValue = "100") long limit) {
        return catalog.list(context, after == null ? null : new SetName(after), Parameters.pageSize(limit))
                .map(page -> new SetPage(page.entries(), page.next(SetSummary::name)));
    }

    @PutMapping(path = "/{set}", consumes = MediaType.APPLICATION_JSON_VALUE)
    @Operation(summary = "Create a set, or change its settings")
    @ApiResponse(responseCode = "200", description = "The set existed")
    @ApiResponse(responseCode = "201", description = "The set was created")
    Mono<ResponseEntity<SetSummary>> putSet(
            RequestContext context,
            @PathVariable String set,
            @RequestBody(required = false) @Nullable SetSettings settings) {
        return catalog.save(
                        context,
                        new SetName(set),
                        read(requireNonNullElse(settings, new SetSettings(null, null, null))))
                .map(saved -> ResponseEntity.status(saved.created() ? HttpStatus.CREATED : HttpStatus.OK)
                        .body(saved.set()));
    }

    @GetMapping("/{set}")
    @Operation(summary = "Describe a set")
    Mono<SetSummary> getSet(RequestContext context, @PathVariable String set) {
        return catalog.describe(context, new SetName(set));
    }

    @DeleteMapping("/{set}")
    @ResponseStatus(HttpStatus.NO_CONTENT)
    @Operation(summary = "Remove a set and all its data")
    Mono<Void> deleteSet(RequestContext context, @PathVariable String set) {
        return catalog.drop(context, new SetName(set));
    }

    private static SetCatalog.Settings read(SetSettings given) {
        JsonNode quota = given.quotaBytes();
        return new SetCatalog.Settings(
                quota != null, quota == null ? null : quotaBytes(quota), given.filling(), given.keyed());
    }

    private static @Nullable Long quotaBytes(JsonNode quota) {
        if (quota.isNull()) {
            return null;
        }
        if (!quota.isIntegralNumber() || !quota.canConvertToLong() || quota.longValue() < 0) {
            throw Refusal.invalid("quotaBytes", "quotaBytes must be a whole number from 0, or null");
        }
        return quota.longValue();
    }
}
