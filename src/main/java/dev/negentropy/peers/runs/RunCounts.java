package dev.negentropy.peers.runs;

import io.swagger.v3.oas.annotations.media.Schema;
import java.util.function.ToLongFunction;

/** What a run has done. */
@Schema(name = "RunCounts")
public record RunCounts(
        @Schema(description = "Events or records that the peer sent.")
        long received,

        @Schema(description = "Those of them that were stored.")
        long accepted,

        @Schema(description = "Those that we had, or had a newer version of.")
        long duplicate,

        @Schema(description = "Those that either side refused.")
        long rejected,

        @Schema(description = "Events or records that we sent.")
        long sent,

        @Schema(description = "Records that a mirror removed.")
        long deleted,

        @Schema(description = "What the peer listed, and then did not send.")
        long missing,

        long rounds,
        long bytesIn,
        long bytesOut) {

    static final RunCounts NONE = of(count -> 0);

    static RunCounts of(ToLongFunction<RunCounter> value) {
        return new RunCounts(
                value.applyAsLong(RunCounter.RECEIVED),
                value.applyAsLong(RunCounter.ACCEPTED),
                value.applyAsLong(RunCounter.DUPLICATE),
                value.applyAsLong(RunCounter.REJECTED),
                value.applyAsLong(RunCounter.SENT),
                value.applyAsLong(RunCounter.DELETED),
                value.applyAsLong(RunCounter.MISSING),
                value.applyAsLong(RunCounter.ROUNDS),
                value.applyAsLong(RunCounter.BYTES_IN),
                value.applyAsLong(RunCounter.BYTES_OUT));
    }
}
