package dev.negentropy.access.limits;

import java.time.Duration;
import java.util.stream.LongStream;
import org.springframework.util.unit.DataSize;

/** The relay's limits, which {@code application.yml} explains. */
public record RelayLimits(
        DataSize message,
        DataSize event,
        int tags,
        int jsonDepth,
        int filters,
        int subscriptions,
        int subscriptionValues,
        int sessions,
        int keys,
        int results,
        Duration future) {

    private static final String PREFIX = "negentropy.relay.limits.";

    /** Room for an event's other fields and a few tags, and for the message around it. */
    private static final int ENVELOPE_BYTES = 1024;

    /** JSON writes a control character in six bytes, and no other in more. */
    private static final int MAX_CHARACTER_BYTES = 6;

    public RelayLimits {
        if (LongStream.of(
                        message.toBytes(),
                        event.toBytes(),
                        tags,
                        jsonDepth,
                        filters,
                        subscriptions,
                        subscriptionValues,
                        sessions,
                        keys,
                        results)
                .anyMatch(limit -> limit < 1 || limit >= Integer.MAX_VALUE)) {
            throw new IllegalArgumentException(
                    "Each size and count under " + PREFIX + "* must be at least 1, and under 2^31-1");
        }
    }

    public Limit messageLimit() {
        return new Limit(message.toBytes(), PREFIX + "message");
    }

    public Limit eventLimit() {
        return new Limit(event.toBytes(), PREFIX + "event");
    }

    /** Returns a length of content, in characters, that fits in an event whichever characters they are. */
    public long contentLength() {
        return Math.max(0, Math.min(event.toBytes(), message.toBytes()) - ENVELOPE_BYTES) / MAX_CHARACTER_BYTES;
    }

    public Limit tagLimit() {
        return new Limit(tags, PREFIX + "tags");
    }

    Limit filterLimit() {
        return new Limit(filters, PREFIX + "filters");
    }

    public Limit subscriptionLimit() {
        return new Limit(subscriptions, PREFIX + "subscriptions");
    }

    public Limit subscriptionValueLimit() {
        return new Limit(subscriptionValues, PREFIX + "subscription-values");
    }

    public Limit sessionLimit() {
        return new Limit(sessions, PREFIX + "sessions");
    }

    public Limit keyLimit() {
        return new Limit(keys, PREFIX + "keys");
    }

    Limit futureLimit() {
        return new Limit(future.toSeconds(), PREFIX + "future");
    }
}
