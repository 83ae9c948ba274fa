package dev.negentropy.access.acl;

import com.fasterxml.jackson.annotation.JsonInclude;
import io.swagger.v3.oas.annotations.media.Schema;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;

/** A grant as admins write it, and as it is stored. */
@Schema(name = "Grant")
@JsonInclude(JsonInclude.Include.NON_NULL)
public record GrantJson(
        @Schema(accessMode = Schema.AccessMode.READ_ONLY) @Nullable
        String id,

        @Schema(
                allowableValues = {"pubkey", "key", "subject"},
                requiredMode = Schema.RequiredMode.REQUIRED)
        @Nullable
        String principalType,

        @Schema(
                description =
                        "A Nostr key in hex, an API key's id, or a JWT's subject. With {principal} in set it is *, for every principal of the type.",
                requiredMode = Schema.RequiredMode.REQUIRED)
        @Nullable
        String principal,

        @Schema(
                allowableValues = {"sync_read", "sync_write", "replicate", "admin"},
                requiredMode = Schema.RequiredMode.REQUIRED)
        @Nullable
        String capability,

        @Schema(
                description =
                        "A set's name, or the start of names followed by *. {principal} in it stands for each user's id.")
        @Nullable
        String set,

        @Schema(implementation = Object.class, description = "A Nostr filter.") @Nullable
        JsonNode match,

        @Schema(
                description =
                        "The most bytes that each user's sets may hold together. Required for sync_write with {principal} in set, and refused otherwise.")
        @Nullable
        Long quotaBytes,

        @Schema(description = "The most sets that each user may have. It goes with quotaBytes, and is 100 if left out.")
        @Nullable
        Integer maxSets) {}
