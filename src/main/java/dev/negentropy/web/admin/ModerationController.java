package dev.negentropy.web.admin;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.annotation.JsonInclude;
import dev.negentropy.access.RequestContext;
import dev.negentropy.access.moderation.Moderation;
import dev.negentropy.access.moderation.ModerationList;
import dev.negentropy.access.rules.AuditLog;
import dev.negentropy.web.http.Parameters;
import io.swagger.v3.oas.annotations.Operation;
import io.swagger.v3.oas.annotations.media.Schema;
import io.swagger.v3.oas.annotations.tags.Tag;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpStatus;
import org.springframework.http.MediaType;
import org.springframework.web.bind.annotation.DeleteMapping;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.ResponseStatus;
import org.springframework.web.bind.annotation.RestController;
import reactor.core.publisher.Mono;

@RestController
@RequestMapping("/v1/admin")
@Tag(name = "Moderation")
class ModerationController {

    private static final String LISTS =
            "The lists are banned-pubkeys, allowed-pubkeys, banned-events, allowed-kinds, disallowed-kinds and blocked-addresses.";

    private final Moderation moderation;
    private final AuditLog audit;

    record ModerationRequest(
            @Schema(requiredMode = Schema.RequiredMode.REQUIRED) @Nullable
            String value,

            @Nullable String reason) {}

    @JsonInclude(JsonInclude.Include.NON_NULL)
    record ModerationPage(
            List<Moderation.Entry> entries, @Nullable String next) {}

    @JsonInclude(JsonInclude.Include.NON_NULL)
    record AuditPage(List<AuditLog.Entry> entries, @Nullable String next) {}

    ModerationController(Moderation moderation, AuditLog audit) {
        this.moderation = moderation;
        this.audit = audit;
    }

    @GetMapping("/moderation/{list}")
    @Operation(summary = "Show a moderation list", description = LISTS)
    Mono<ModerationPage> listModeration(
            @PathVariable String list,
            @RequestParam(defaultValue = "") String after,
            @RequestParam(defaultValue = "1000") long limit) {
        return moderation
                .list(ModerationList.named(list), after, Parameters.pageSize(limit))
                .map(page -> new ModerationPage(page.entries(), page.next(Moderation.Entry::value)));
    }

    @PostMapping(path = "/moderation/{list}", consumes = MediaType.APPLICATION_JSON_VALUE)
    @Operation(summary = "Add to a moderation list", description = LISTS)
    Mono<Moderation.Entry> addModeration(
            RequestContext context, @PathVariable String list, @RequestBody ModerationRequest request) {
        return moderation.add(
                context,
                ModerationList.named(list),
                requireNonNullElse(request.value(), ""),
                requireNonNullElse(request.reason(), ""));
    }

    @DeleteMapping("/moderation/{list}")
    @ResponseStatus(HttpStatus.NO_CONTENT)
    @Operation(summary = "Remove from a moderation list", description = LISTS)
    Mono<Void> removeModeration(RequestContext context, @PathVariable String list, @RequestParam String value) {
        return moderation.remove(context, ModerationList.named(list), value);
    }

    @GetMapping("/audit")
    @Operation(summary = "List admin changes, newest first")
    Mono<AuditPage> listAudit(
            @RequestParam(required = false) @Nullable Long after, @RequestParam(defaultValue = "100") long limit) {
        return audit.list(requireNonNullElse(after, Long.MAX_VALUE), Parameters.pageSize(limit))
                .map(page -> new AuditPage(page.entries(), page.next(entry -> Long.toString(entry.seq()))));
    }
}
