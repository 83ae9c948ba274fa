package dev.negentropy.sets;

import com.fasterxml.jackson.annotation.JsonInclude;
import io.swagger.v3.oas.annotations.media.Schema;
import org.jspecify.annotations.Nullable;

/** What there is to know of a set without reading its records. */
@Schema(name = "Set")
@JsonInclude(JsonInclude.Include.NON_NULL)
public record SetSummary(
        String name,
        @Schema(description = "How many records it holds.") long size,

        @Schema(description = "What counts against the quota: the payloads, and 40 for each record.")
        long bytes,

        @Schema(description = "The protocol's fingerprint of all its ids, in hex.")
        String fingerprint,

        @Schema(description = "Like the fingerprint, but of timestamps and payloads too.")
        String checksum,

        @Nullable Long quotaBytes) {}
