package dev.negentropy.sets;

import dev.negentropy.access.Refusal;
import dev.negentropy.database.LogPosition;
import java.util.HexFormat;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A point in one set's log, which clients hand back to resume a feed. It is written {@code setId-version-mark}. A mark
 * of 0 is left out, which is the form that releases without marks gave to clients.
 */
public record FeedPosition(long setId, LogPosition inLog) {

    private static final Pattern FORM = Pattern.compile("(\\d{1,18})-(\\d{1,18})(?:-([0-9a-f]{16}))?");

    public static FeedPosition parse(String text) {
        Matcher parts = FORM.matcher(text);
        if (!parts.matches()) {
            throw Refusal.invalid(
                    "Last-Event-ID", Refusal.quote(text) + " is not the id of an event from a change feed");
        }
        long mark = parts.group(3) == null ? 0 : HexFormat.fromHexDigitsToLong(parts.group(3));
        return new FeedPosition(Long.parseLong(parts.group(1)), new LogPosition(Long.parseLong(parts.group(2)), mark));
    }

    @Override
    public String toString() {
        String unmarked = setId + "-" + inLog.version();
        return inLog.mark() == 0 ? unmarked : unmarked + "-" + HexFormat.of().toHexDigits(inLog.mark());
    }
}
