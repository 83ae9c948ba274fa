package dev.negentropy.web.admin;

import static java.util.Objects.requireNonNullElse;

import dev.negentropy.access.RequestContext;
import dev.negentropy.access.auth.ServerIdentity;
import io.swagger.v3.oas.annotations.Operation;
import io.swagger.v3.oas.annotations.media.Schema;
import io.swagger.v3.oas.annotations.tags.Tag;
import org.jspecify.annotations.Nullable;
import org.springframework.http.MediaType;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.PutMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RestController;
import reactor.core.publisher.Mono;

@RestController
@RequestMapping("/v1/admin/identity")
@Tag(name = "Access")
class IdentityController {

    private final ServerIdentity identity;

    record IdentityRequest(
            @Schema(description = "64 hex digits.", requiredMode = Schema.RequiredMode.REQUIRED) @Nullable
            String secretKey) {
        @Override
        public String toString() {
            return "IdentityRequest[hidden]";
        }
    }

    IdentityController(ServerIdentity identity) {
        this.identity = identity;
    }

    @GetMapping
    @Operation(summary = "Show the server's public key")
    Mono<ServerIdentity.Description> getIdentity() {
        return identity.describe();
    }

    @PutMapping(consumes = MediaType.APPLICATION_JSON_VALUE)
    @Operation(summary = "Import a secret key")
    Mono<ServerIdentity.Description> importIdentity(RequestContext context, @RequestBody IdentityRequest request) {
        return identity.replace(context, requireNonNullElse(request.secretKey(), ""));
    }

    @PostMapping("/rotate")
    @Operation(summary = "Replace the key with a new one")
    Mono<ServerIdentity.Description> rotateIdentity(RequestContext context) {
        return identity.rotate(context);
    }
}
