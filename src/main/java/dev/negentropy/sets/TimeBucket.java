package dev.negentropy.sets;

import dev.negentropy.index.TimeWindow;
import dev.negentropy.protocol.Storage;
import io.swagger.v3.oas.annotations.media.Schema;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.List;

/** The records within a span of time. Two copies that agree there have the same fingerprint. */
@Schema(name = "Bucket")
public record TimeBucket(
        @Schema(description = "Its earliest timestamp.") String since,
        @Schema(description = "Its latest timestamp.") String until,
        int count,
        String fingerprint) {

    /** Cuts a window into equal spans, so that any two sets are cut alike. None is shorter than one tick. */
    static List<TimeBucket> cut(Storage items, TimeWindow window, int most) {
        BigInteger ticks = new BigInteger(Long.toUnsignedString(window.until() - window.since() + 1));
        BigInteger count = ticks.min(BigInteger.valueOf(most));
        List<TimeBucket> buckets = new ArrayList<>();
        long since = window.since();
        for (int i = 1; i <= count.intValue(); i++) {
            long next = window.since()
                    + ticks.multiply(BigInteger.valueOf(i)).divide(count).longValue();
            Storage within = new TimeWindow(since, next - 1).of(items);
            buckets.add(new TimeBucket(
                    Long.toUnsignedString(since),
                    Long.toUnsignedString(next - 1),
                    within.size(),
                    within.fingerprint(0, within.size()).toHex()));
            since = next;
        }
        return buckets;
    }
}
