package dev.negentropy.peers.runs;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonProperty;
import io.swagger.v3.oas.annotations.media.Schema;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/** A peer's health, and its latest success and error. */
@JsonInclude(JsonInclude.Include.NON_NULL)
public record PeerStatus(
        Health health,

        @Schema(description = "Why it is failing.") @Nullable
        String reason,

        @Schema(description = "Whether a run is in progress.")
        boolean running,

        @Schema(description = "Whether the live link is open.")
        boolean following,

        @Nullable Instant lastSuccess,
        @Nullable Instant lastErrorAt,
        @Nullable String lastError,

        @Schema(description = "How often the live link has been lost.")
        long reconnects) {

    public static final PeerStatus NEW = new PeerStatus(Health.UNKNOWN, null, false, false, null, null, null, 0);

    /** The status in one word. */
    public enum Health {
        @JsonProperty("unknown")
        UNKNOWN,
        @JsonProperty("ok")
        OK,
        @JsonProperty("failing")
        FAILING,
        @JsonProperty("stopped")
        STOPPED
    }

    public PeerStatus stopped() {
        return new PeerStatus(
                Health.STOPPED, null, running, following, lastSuccess, lastErrorAt, lastError, reconnects);
    }
}
