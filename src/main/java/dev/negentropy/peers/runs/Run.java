package dev.negentropy.peers.runs;

import com.fasterxml.jackson.annotation.JsonProperty;
import java.time.Instant;

/** One reconciliation with a peer, and the transfers that follow from it. */
public record Run(String id, String peer, Trigger trigger, Instant createdAt, RunState state) {

    /** What started it. */
    public enum Trigger {
        @JsonProperty("schedule")
        SCHEDULE,
        @JsonProperty("manual")
        MANUAL,
        /** A live link has opened, or has reported a change. */
        @JsonProperty("live")
        LIVE
    }
}
