package dev.negentropy.tables.values;

import java.math.BigDecimal;
import java.math.MathContext;
import java.math.RoundingMode;
import java.util.function.DoubleFunction;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.io.NumberOutput;

/** Reads numbers with no loss of digits. One with a leading zero or plus sign is text, as codes and phone numbers are. */
public final class Numbers {

    private static final Pattern DECIMAL =
            Pattern.compile("-?(?:(?:0|[1-9]\\d*+)(?:\\.\\d++)?|\\.\\d++)(?:[eE][-+]?\\d{1,6})?");

    /** A number that needs more zeros than this keeps its exponent. */
    private static final int MOST_ZEROS = 400;

    /** Below this a float may be compared with an integer column, so all its digits count. */
    private static final double INTEGER_RANGE = 0x1p64;

    private Numbers() {}

    /** Returns the finite number that the text is, or null. */
    public static @Nullable BigDecimal parse(String text) {
        return isDecimal(text) ? new BigDecimal(text) : null;
    }

    /** Returns the fewest digits that give this double back. JDK 17's own method sometimes gives more. */
    public static String format(double number) {
        return NumberOutput.toString(number, true);
    }

    public static String formatFloat(float number) {
        return NumberOutput.toString(number, true);
    }

    static boolean isDecimal(String text) {
        return isPlainInteger(text) || DECIMAL.matcher(text).matches();
    }

    static String canonical(String text) {
        if (isPlainInteger(text)) {
            return text;
        }
        BigDecimal number = parse(text);
        return number == null ? canonicalSpecial(text) : canonical(number);
    }

    static String canonical(BigDecimal number) {
        BigDecimal stripped = number.stripTrailingZeros();
        return Math.abs(stripped.scale()) <= MOST_ZEROS ? stripped.toPlainString() : stripped.toString();
    }

    static String canonicalDouble(String text) {
        BigDecimal written = parse(text);
        return written == null
                ? canonicalSpecial(text)
                : canonicalBinary(written, Double.parseDouble(text), Numbers::format);
    }

    static String canonicalFloat(String text) {
        BigDecimal written = parse(text);
        return written == null
                ? canonicalSpecial(text)
                : canonicalBinary(written, Float.parseFloat(text), number -> formatFloat((float) number));
    }

    /**
     * Programs print one float with different numbers of digits. Any correct rounding of it is that float. Other
     * digits, such as those of 2^53 + 1, are a number that the float cannot hold, and stay different from it.
     */
    private static String canonicalBinary(BigDecimal written, double nearest, DoubleFunction<String> format) {
        if (Double.isInfinite(nearest)) {
            return canonical(written);
        }
        BigDecimal shortest = new BigDecimal(format.apply(nearest));
        boolean isThatFloat = written.compareTo(shortest) == 0
                || written.compareTo(new BigDecimal(nearest)
                                .round(new MathContext(written.precision(), RoundingMode.HALF_EVEN)))
                        == 0;
        if (!isThatFloat) {
            return canonical(written);
        }
        boolean isInteger = nearest == Math.rint(nearest) && Math.abs(nearest) <= INTEGER_RANGE;
        return canonical(isInteger ? new BigDecimal(nearest) : shortest);
    }

    private static String canonicalSpecial(String text) {
        return switch (text) {
            case "nan" -> "NaN";
            case "inf", "Inf" -> "Infinity";
            case "-inf", "-Inf" -> "-Infinity";
            default -> text;
        };
    }

    /** The commonest case, which needs neither the pattern nor any change. */
    private static boolean isPlainInteger(String text) {
        for (int i = 0; i < text.length(); i++) {
            if (text.charAt(i) < '0' || text.charAt(i) > '9') {
                return false;
            }
        }
        return text.length() == 1 || (text.length() > 1 && text.charAt(0) != '0');
    }
}
