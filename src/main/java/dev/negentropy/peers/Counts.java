package dev.negentropy.peers;

import io.swagger.v3.oas.annotations.media.Schema;
import java.util.function.ToLongFunction;

/** What a run has done. */
@Schema(name = "RunCounts")
public record Counts(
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

    static final Counts NONE = of(count -> 0);

    static Counts of(ToLongFunction<Count> value) {
        return new Counts(
                value.applyAsLong(Count.RECEIVED),
                value.applyAsLong(Count.ACCEPTED),
                value.applyAsLong(Count.DUPLICATE),
                value.applyAsLong(Count.REJECTED),
                value.applyAsLong(Count.SENT),
                value.applyAsLong(Count.DELETED),
                value.applyAsLong(Count.MISSING),
                value.applyAsLong(Count.ROUNDS),
                value.applyAsLong(Count.BYTES_IN),
                value.applyAsLong(Count.BYTES_OUT));
    }
}
