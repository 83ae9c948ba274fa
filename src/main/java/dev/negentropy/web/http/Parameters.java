package dev.negentropy.web.http;

import dev.negentropy.access.Refusal;
import dev.negentropy.index.TimeWindow;
import dev.negentropy.protocol.Item;
import dev.negentropy.records.io.Timestamps;
import org.jspecify.annotations.Nullable;

/** Reads the parameters that several routes share. */
public final class Parameters {

    public static final String SINCE = "The earliest timestamp to include, in any form that a record's may have.";
    public static final String UNTIL = "The latest timestamp to include.";
    public static final String FRAME_SIZE_LIMIT =
            "The longest reply, in bytes: at least 4096, or 0 for the most allowed.";

    private static final int MAX_PAGE_SIZE = 1000;

    private Parameters() {}

    public static int pageSize(long limit) {
        return (int) count("limit", limit, MAX_PAGE_SIZE);
    }

    public static TimeWindow window(@Nullable String since, @Nullable String until) {
        long first = since == null ? 0 : Timestamps.parse(since, "since");
        long last = until == null ? Item.MAX_TIMESTAMP : Timestamps.parse(until, "until");
        if (Long.compareUnsigned(first, last) > 0) {
            throw Refusal.invalid("since", "since is later than until");
        }
        return new TimeWindow(first, last);
    }

    public static long count(String name, long value, long max) {
        if (value < 1 || value > max) {
            String range = max == Long.MAX_VALUE ? "at least 1" : "from 1 to " + max;
            throw Refusal.invalid(name, name + " must be " + range + ", not " + value);
        }
        return value;
    }

    public static long number(String name, String text) {
        try {
            return Long.parseLong(text);
        } catch (NumberFormatException e) {
            throw Refusal.invalid(name, name + " cannot be " + Refusal.quote(text));
        }
    }

    /** Events are dated in seconds, so a date, which would be taken as milliseconds, is refused. */
    public static long seconds(String name, @Nullable String text, long absent) {
        return text == null ? absent : number(name, text);
    }
}
