package dev.negentropy.sets;

import dev.negentropy.access.Refusal;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A point in one set's log, which clients hand back to resume a feed. */
public record FeedPosition(long setId, long version) {

    private static final Pattern FORM = Pattern.compile("(\\d{1,18})-(\\d{1,18})");

    public static FeedPosition parse(String text) {
        Matcher parts = FORM.matcher(text);
        if (!parts.matches()) {
            throw Refusal.invalid(
                    "Last-Event-ID", Refusal.quote(text) + " is not the id of an event from a change feed");
        }
        return new FeedPosition(Long.parseLong(parts.group(1)), Long.parseLong(parts.group(2)));
    }

    @Override
    public String toString() {
        return setId + "-" + version;
    }
}
