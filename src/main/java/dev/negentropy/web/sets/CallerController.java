package dev.negentropy.web.sets;

import com.fasterxml.jackson.annotation.JsonInclude;
import dev.negentropy.access.Principal;
import dev.negentropy.access.RequestContext;
import dev.negentropy.access.acl.UserSetNames;
import dev.negentropy.protocol.Id;
import dev.negentropy.sets.store.UserQuotas;
import io.swagger.v3.oas.annotations.Operation;
import io.swagger.v3.oas.annotations.media.Schema;
import io.swagger.v3.oas.annotations.tags.Tag;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;
import reactor.core.publisher.Mono;

@RestController
@Tag(name = "Sets")
class CallerController {
    private final UserQuotas quotas;

    @JsonInclude(JsonInclude.Include.NON_NULL)
    record Caller(
            @Schema(description = "The caller's type and name.", example = "subject:auth0|17")
            String principal,

            @Schema(description = "What {principal} stands for in a grant's set: the SHA-256 of principal, in hex.")
            @Nullable
            String id,

            @Schema(description = "One entry for each per-user grant that applies.")
            List<UserQuotas.Overview> sets) {}

    CallerController(UserQuotas quotas) {
        this.quotas = quotas;
    }

    @GetMapping("/v1/me")
    @Operation(summary = "Show who the caller is, and the sets that per-user grants give it")
    Mono<Caller> getCaller(RequestContext context) {
        // An HTTP request has exactly one credential.
        Principal principal = context.principals().iterator().next();
        String id = UserSetNames.idOf(principal).map(Id::toHex).orElse(null);
        return quotas.describe(context).map(sets -> new Caller(principal.identity(), id, sets));
    }
}
