package dev.negentropy.peers.runs;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonProperty;
import com.fasterxml.jackson.annotation.JsonUnwrapped;
import io.swagger.v3.oas.annotations.media.Schema;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * How a run ended.
 *
 * @param reason why it did not succeed, or what an admin should know although it did
 */
@JsonInclude(JsonInclude.Include.NON_NULL)
public record RunOutcome(
        Type type,

        @JsonInclude(JsonInclude.Include.NON_DEFAULT)
        @Schema(
                description = "Present, and true, if it succeeded but left out something that the reason names.",
                requiredMode = Schema.RequiredMode.NOT_REQUIRED)
        boolean incomplete,

        @Nullable String reason,
        @JsonUnwrapped RunCounts counts) {

    /** Whether it succeeded. */
    public enum Type {
        @JsonProperty("succeeded")
        SUCCEEDED,
        @JsonProperty("failed")
        FAILED,
        @JsonProperty("aborted")
        ABORTED;

        public String text() {
            return name().toLowerCase(Locale.ROOT);
        }
    }
}
