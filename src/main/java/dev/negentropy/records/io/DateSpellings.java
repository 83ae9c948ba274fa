package dev.negentropy.records.io;

import dev.negentropy.access.Refusal;
import java.time.LocalDate;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeFormatterBuilder;
import java.time.format.ResolverStyle;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Converts to ISO-8601 the dates that databases and spreadsheets write, if they are unambiguous. Text that is all digits never gets here: {@link Timestamps} takes it as a number. */
final class DateSpellings {

    private static final Pattern DATE_AND_TIME = Pattern.compile("(.+?) (\\d\\d?)(:\\d\\d[:.\\d]*)(?: UTC|(\\S*))");
    private static final Pattern YEAR_FIRST = Pattern.compile("(\\d{4})[-/.](\\d\\d?)[-/.](\\d\\d?)");
    private static final Pattern YEAR_LAST = Pattern.compile("(\\d\\d?)[-/.](\\d\\d?)[-/.](\\d{4})");
    private static final Pattern NAMED_MONTH = Pattern.compile("\\d\\d?[- ]\\p{Alpha}{3}[- ]\\d{4}");
    private static final int MONTHS = 12;

    private static final DateTimeFormatter DAY_MONTH_YEAR = new DateTimeFormatterBuilder()
            .parseCaseInsensitive()
            .appendPattern("d MMM uuuu")
            .toFormatter(Locale.US)
            .withResolverStyle(ResolverStyle.STRICT);

    private DateSpellings() {}

    /** Returns text in an unknown format unchanged. */
    static String toIso(String text, String field) {
        Matcher parts = DATE_AND_TIME.matcher(text);
        if (!parts.matches()) {
            return date(text, field);
        }
        String hour = (parts.group(2).length() == 1 ? "0" : "") + parts.group(2);
        String offset = parts.group(4) == null ? "" : parts.group(4);
        return date(parts.group(1), field) + "T" + hour + parts.group(3) + offset;
    }

    private static String date(String text, String field) {
        Matcher yearFirst = YEAR_FIRST.matcher(text);
        if (yearFirst.matches()) {
            return LocalDate.of(number(yearFirst, 1), number(yearFirst, 2), number(yearFirst, 3))
                    .toString();
        }
        Matcher yearLast = YEAR_LAST.matcher(text);
        if (yearLast.matches()) {
            int smaller = Math.min(number(yearLast, 1), number(yearLast, 2));
            int larger = Math.max(number(yearLast, 1), number(yearLast, 2));
            if (larger <= MONTHS && smaller != larger) {
                throw Refusal.invalid(
                        field,
                        field + " " + Refusal.quote(text) + " is ambiguous, since either the day or the month may come"
                                + " first. Write dates as year-month-day");
            }
            return LocalDate.of(number(yearLast, 3), smaller, larger).toString();
        }
        return NAMED_MONTH.matcher(text).matches()
                ? LocalDate.parse(text.replace('-', ' '), DAY_MONTH_YEAR).toString()
                : text;
    }

    private static int number(Matcher date, int group) {
        return Integer.parseInt(date.group(group));
    }
}
