package dev.negentropy.web.admin;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.annotation.JsonInclude;
import dev.negentropy.access.RequestContext;
import dev.negentropy.access.acl.Acl;
import dev.negentropy.access.acl.AclExplainer;
import dev.negentropy.access.acl.Grant;
import dev.negentropy.access.acl.GrantJson;
import dev.negentropy.access.acl.Grants;
import dev.negentropy.access.acl.ProtectedFilters;
import dev.negentropy.access.auth.ApiKeys;
import dev.negentropy.nostr.FilterJson;
import dev.negentropy.web.http.Parameters;
import io.swagger.v3.oas.annotations.Operation;
import io.swagger.v3.oas.annotations.media.Schema;
import io.swagger.v3.oas.annotations.responses.ApiResponse;
import io.swagger.v3.oas.annotations.tags.Tag;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.http.CacheControl;
import org.springframework.http.HttpStatus;
import org.springframework.http.MediaType;
import org.springframework.http.ResponseEntity;
import org.springframework.http.server.reactive.ServerHttpResponse;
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
@Tag(name = "Access")
class AclController {

    private final ApiKeys keys;
    private final Grants grants;
    private final AclExplainer explainer;
    private final ProtectedFilters protectedFilters;

    record KeyRequest(
            @Schema(requiredMode = Schema.RequiredMode.REQUIRED) @Nullable
            String name) {}

    @JsonInclude(JsonInclude.Include.NON_NULL)
    record KeyPage(List<ApiKeys.ApiKey> keys, @Nullable String next) {}

    @JsonInclude(JsonInclude.Include.NON_NULL)
    record GrantPage(List<GrantJson> grants, @Nullable String next) {}

    record ProtectedList(List<Object> filters) {}

    AclController(ApiKeys keys, Grants grants, AclExplainer explainer, ProtectedFilters protectedFilters) {
        this.keys = keys;
        this.grants = grants;
        this.explainer = explainer;
        this.protectedFilters = protectedFilters;
    }

    @PostMapping(path = "/keys", consumes = MediaType.APPLICATION_JSON_VALUE)
    @ResponseStatus(HttpStatus.CREATED)
    @Operation(summary = "Create an API key, whose secret is shown only now")
    Mono<ApiKeys.ApiKey> createKey(
            RequestContext context, @RequestBody KeyRequest request, ServerHttpResponse response) {
        response.getHeaders().setCacheControl(CacheControl.noStore());
        return keys.create(context, request.name());
    }

    @GetMapping("/keys")
    @Operation(summary = "List API keys")
    Mono<KeyPage> listKeys(
            @RequestParam(defaultValue = "") String after, @RequestParam(defaultValue = "1000") long limit) {
        return keys.list(after, Parameters.pageSize(limit))
                .map(page -> new KeyPage(page.entries(), page.next(ApiKeys.ApiKey::id)));
    }

    @DeleteMapping("/keys/{id}")
    @ResponseStatus(HttpStatus.NO_CONTENT)
    @Operation(summary = "Revoke an API key and its grants")
    Mono<Void> revokeKey(RequestContext context, @PathVariable String id) {
        return keys.revoke(context, id);
    }

    @PostMapping(path = "/acl", consumes = MediaType.APPLICATION_JSON_VALUE)
    @Operation(summary = "Grant a capability")
    @ApiResponse(responseCode = "201", description = "The grant")
    @ApiResponse(responseCode = "200", description = "The same grant, which existed")
    Mono<ResponseEntity<GrantJson>> grant(RequestContext context, @RequestBody GrantJson request) {
        Grant grant = Grant.of(request);
        return keys.requireKnown(grant.principal())
                .then(grants.grant(context, grant))
                .map(created -> ResponseEntity.status(created ? HttpStatus.CREATED : HttpStatus.OK)
                        .body(grant.toJson()));
    }

    @GetMapping("/acl")
    @Operation(summary = "List grants")
    Mono<GrantPage> listGrants(
            @RequestParam(required = false) @Nullable String principalType,
            @RequestParam(required = false) @Nullable String principal,
            @RequestParam(required = false) @Nullable String capability,
            @RequestParam(defaultValue = "") String after,
            @RequestParam(defaultValue = "1000") long limit) {
        return grants.list(principalType, principal, capability, after, Parameters.pageSize(limit))
                .map(page -> new GrantPage(page.entries(), page.next(grant -> requireNonNull(grant.id()))));
    }

    @DeleteMapping("/acl/{id}")
    @ResponseStatus(HttpStatus.NO_CONTENT)
    @Operation(summary = "Revoke a grant, for what is open too")
    Mono<Void> revokeGrant(RequestContext context, @PathVariable String id) {
        return grants.revoke(context, id);
    }

    @PostMapping(path = "/acl/check", consumes = MediaType.APPLICATION_JSON_VALUE)
    @Operation(summary = "Ask whether a set, an event or a filter is protected, and whether a principal has access")
    Mono<Acl.Decision> checkAccess(@RequestBody AclExplainer.Question question) {
        return explainer.answer(question);
    }

    @GetMapping("/acl/protected")
    @Operation(summary = "List the protected filters")
    ProtectedList listProtected() {
        return new ProtectedList(
                protectedFilters.all().stream().<Object>map(FilterJson::write).toList());
    }
}
