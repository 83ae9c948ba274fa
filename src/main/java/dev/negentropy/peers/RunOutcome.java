package dev.negentropy.peers;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonProperty;
import com.fasterxml.jackson.annotation.JsonUnwrapped;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * What a run came to.
 *
 * @param reason why it did not succeed, or what an admin should know although it did
 */
@JsonInclude(JsonInclude.Include.NON_NULL)
public record RunOutcome(
        Type type, @Nullable String reason, @JsonUnwrapped Counts counts) {

    /** The three ways to end. */
    public enum Type {
        @JsonProperty("succeeded")
        SUCCEEDED,
        @JsonProperty("failed")
        FAILED,
        @JsonProperty("aborted")
        ABORTED;

        String text() {
            return name().toLowerCase(Locale.ROOT);
        }
    }
}
