package dev.negentropy.sets.store;

import com.fasterxml.jackson.annotation.JsonInclude;
import io.swagger.v3.oas.annotations.media.Schema;
import org.jspecify.annotations.Nullable;

/** A set's totals and settings. */
@JsonInclude(JsonInclude.Include.NON_NULL)
public record SetSummary(
        String name,
        @Schema(description = "How many records it holds.") long size,

        @Schema(description = "What counts against the quota: the payloads and keys, and 40 for each record.")
        long bytes,

        @Schema(description = "The protocol's fingerprint of all its ids, in hex.")
        String fingerprint,

        @Schema(description = "Like the fingerprint, but of timestamps and payloads too.")
        String checksum,

        @Nullable Long quotaBytes,

        @Schema(
                description =
                        "Present while it is being filled for the first time. Mirrors of it delete nothing meanwhile.")
        @Nullable
        Boolean filling,

        @Schema(description = "Present if it has held records, and all were deleted.") @Nullable
        Boolean emptied,

        @Schema(description = "Present if its ids are not hashes. It says what that costs, and how to avoid it.")
        @Nullable
        String patternedIds,

        @Schema(description = "Present if it holds the latest version of each key.") @Nullable
        Boolean keyed,

        @Schema(
                description =
                        "For a keyed set: the service's clock in epoch milliseconds, by which clients correct theirs.")
        @Nullable
        String time) {

    static final String PATTERNED_IDS =
            "Some ids are not hashes, so fingerprints cannot be trusted and every reconciliation lists all ids."
                    + " Results are exact, but take more traffic. To avoid that, use the SHA-256 of each key as its id.";
}
