package dev.negentropy.tables.values;

import static java.util.Objects.requireNonNullElse;

import java.math.BigDecimal;
import java.time.DateTimeException;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Reads dates and times as databases and ISO 8601 write them, with every digit of their seconds. */
public final class Times {

    private static final String SECONDS = "(?::(\\d\\d)(\\.\\d+)?)?";
    private static final Pattern TIME = Pattern.compile("(\\d\\d:\\d\\d)" + SECONDS);
    private static final Pattern INSTANT = Pattern.compile(
            "(\\d{4}-\\d\\d-\\d\\d)(?:[T ](\\d\\d:\\d\\d)" + SECONDS + "(?:Z| UTC| ?([-+]\\d\\d(?::?\\d\\d){0,2}))?)?");
    private static final DateTimeFormatter TO_THE_SECOND =
            DateTimeFormatter.ofPattern("uuuu-MM-dd HH:mm:ss", Locale.ROOT);

    private Times() {}

    /** Returns the seconds since 1970 of the instant that the text is, or null. */
    public static @Nullable BigDecimal epochSeconds(String text) {
        Matcher parts = INSTANT.matcher(text);
        LocalDateTime utc = parts.matches() ? inUtc(parts) : null;
        return utc == null
                ? null
                : BigDecimal.valueOf(utc.toEpochSecond(ZoneOffset.UTC))
                        .add(new BigDecimal("0" + fraction(parts.group(4))));
    }

    static String canonicalInstant(String text) {
        Matcher parts = INSTANT.matcher(text);
        LocalDateTime utc = parts.matches() ? inUtc(parts) : null;
        return utc == null ? text : TO_THE_SECOND.format(utc) + fraction(parts.group(4));
    }

    static String canonicalTime(String text) {
        Matcher parts = TIME.matcher(text);
        return parts.matches()
                ? parts.group(1) + ":" + requireNonNullElse(parts.group(2), "00") + fraction(parts.group(3))
                : text;
    }

    /** Returns null for a day that no calendar has, such as MariaDB's 0000-00-00. */
    private static @Nullable LocalDateTime inUtc(Matcher parts) {
        String date = parts.group(1);
        String time = requireNonNullElse(parts.group(2), "00:00");
        try {
            ZoneOffset offset = parts.group(5) == null ? ZoneOffset.UTC : ZoneOffset.of(parts.group(5));
            return LocalDateTime.of(
                            number(date, 0, 4),
                            number(date, 5, 7),
                            number(date, 8, 10),
                            number(time, 0, 2),
                            number(time, 3, 5),
                            number(requireNonNullElse(parts.group(3), "00"), 0, 2))
                    .minusSeconds(offset.getTotalSeconds());
        } catch (DateTimeException impossible) {
            return null;
        }
    }

    private static int number(String text, int from, int to) {
        return Integer.parseInt(text, from, to, 10);
    }

    /** Returns the point and its digits without the zeros at their end. */
    private static String fraction(@Nullable String written) {
        if (written == null) {
            return "";
        }
        int end = written.length();
        while (written.charAt(end - 1) == '0') {
            end--;
        }
        return end == 1 ? "" : written.substring(0, end);
    }
}
