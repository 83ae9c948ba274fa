package dev.negentropy.peers.runs;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonProperty;
import com.fasterxml.jackson.annotation.JsonUnwrapped;
import io.swagger.v3.oas.annotations.media.Schema;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What a run came to.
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

    /** Describes a run that reached its end. What it left out comes first in the reason. */
    public static RunOutcome succeeded(List<String> gaps, List<String> notes, RunCounts counts) {
        String reason = Stream.concat(gaps.stream(), notes.stream()).collect(Collectors.joining(". "));
        return new RunOutcome(Type.SUCCEEDED, !gaps.isEmpty(), reason.isEmpty() ? null : reason, counts);
    }

    /** The three ways to end. */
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
