package dev.negentropy.records.io;

import static java.util.Objects.requireNonNullElse;

import dev.negentropy.access.Refusal;
import dev.negentropy.protocol.Item;
import java.time.DateTimeException;
import java.time.LocalDate;
import java.time.LocalTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeFormatterBuilder;
import java.time.format.ResolverStyle;
import java.time.temporal.TemporalAccessor;
import java.time.temporal.TemporalQueries;
import java.util.Locale;
import java.util.regex.Pattern;

/** Reads a timestamp: a whole number, or a date or an instant, which is taken as epoch milliseconds. */
public final class Timestamps {

    private static final DateTimeFormatter ISO = new DateTimeFormatterBuilder()
            .parseCaseInsensitive()
            .append(DateTimeFormatter.ISO_LOCAL_DATE)
            .optionalStart()
            .appendLiteral('T')
            .append(DateTimeFormatter.ISO_LOCAL_TIME)
            .optionalStart()
            .parseLenient()
            .appendOffset("+HH", "Z")
            .toFormatter(Locale.ROOT)
            .withResolverStyle(ResolverStyle.STRICT);

    private static final Pattern ROUNDED = Pattern.compile("\\d([.,]\\d+)?[Ee]\\+?\\d+");

    private Timestamps() {}

    /** Returns the unsigned value, or refuses the text, naming {@code field}. */
    public static long parse(String text, String field) {
        try {
            long timestamp =
                    isDecimal(text) ? Long.parseUnsignedLong(text) : epochMillis(DateSpellings.toIso(text, field));
            if (Long.compareUnsigned(timestamp, Item.MAX_TIMESTAMP) <= 0) {
                return timestamp;
            }
            throw outOfRange(text, field);
        } catch (NumberFormatException | ArithmeticException e) {
            throw outOfRange(text, field);
        } catch (DateTimeException e) {
            if (ROUNDED.matcher(text).matches()) {
                throw Refusal.invalid(
                        field,
                        field + " " + Refusal.quote(text)
                                + " is in scientific notation, as a spreadsheet writes a number"
                                + " that it has rounded. Export it again with the column formatted as text");
            }
            throw Refusal.invalid(
                    field,
                    field + " must be a whole number from 0, or an ISO-8601 date or instant such as 2026-03-04 or"
                            + " 2026-03-04T05:06:07Z, not " + Refusal.quote(text));
        }
    }

    private static boolean isDecimal(String text) {
        for (int i = 0; i < text.length(); i++) {
            if (text.charAt(i) < '0' || text.charAt(i) > '9') {
                return false;
            }
        }
        return !text.isEmpty();
    }

    private static long epochMillis(String text) {
        TemporalAccessor parsed = ISO.parse(text);
        LocalTime time = requireNonNullElse(parsed.query(TemporalQueries.localTime()), LocalTime.MIDNIGHT);
        ZoneOffset offset = requireNonNullElse(parsed.query(TemporalQueries.offset()), ZoneOffset.UTC);
        long millis = LocalDate.from(parsed).atTime(time).toInstant(offset).toEpochMilli();
        if (millis < 0) {
            throw new ArithmeticException("Before the epoch");
        }
        return millis;
    }

    private static Refusal outOfRange(String text, String field) {
        return Refusal.invalid(
                field,
                field + " must be from 0 (the start of 1970) to 18446744073709551614, not " + Refusal.quote(text));
    }
}
