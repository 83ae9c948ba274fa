package dev.negentropy.bench.protocol;

import java.math.BigDecimal;
import java.math.MathContext;
import java.util.Locale;

/** Prints a Markdown table, each row as soon as it is known. */
final class Table {

    Table(String... heads) {
        System.out.println();
        row(heads);
        System.out.println("|---".repeat(heads.length) + "|");
    }

    void row(String... cells) {
        System.out.println("| " + String.join(" | ", cells) + " |");
    }

    /** Rounds to three digits. */
    static String number(double value) {
        BigDecimal rounded = BigDecimal.valueOf(value).round(new MathContext(3));
        return String.format(Locale.ROOT, "%,." + Math.max(0, rounded.scale()) + "f", rounded);
    }
}
