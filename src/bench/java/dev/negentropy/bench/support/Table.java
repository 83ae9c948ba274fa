package dev.negentropy.bench.support;

import java.math.BigDecimal;
import java.math.MathContext;
import java.time.Duration;
import java.util.Locale;

/** Prints a Markdown table, each row as soon as it is known. */
public final class Table {
    public Table(String... heads) {
        System.out.println();
        row(heads);
        System.out.println("|---".repeat(heads.length) + "|");
    }

    public void row(String... cells) {
        System.out.println("| " + String.join(" | ", cells) + " |");
    }

    public static String time(Duration time) {
        double millis = time.toNanos() / 1e6;
        return millis < 1000 ? number(millis) + " ms" : number(millis / 1000) + " s";
    }

    public static String ratio(Duration time, Duration other) {
        return number((double) time.toNanos() / other.toNanos()) + "×";
    }

    /** Rounds to three digits. */
    public static String number(double value) {
        BigDecimal rounded = BigDecimal.valueOf(value).round(new MathContext(3));
        return String.format(Locale.ROOT, "%,." + Math.max(0, rounded.scale()) + "f", rounded);
    }
}
