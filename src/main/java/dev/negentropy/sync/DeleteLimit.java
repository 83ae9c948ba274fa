package dev.negentropy.sync;

import java.math.BigDecimal;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** How many records one sync may delete. A record that is replaced does not count. An instance is immutable. */
public final class DeleteLimit {

    /** Allows any number, but not that an empty source empties the destination. */
    public static final DeleteLimit NONE = new DeleteLimit(BigDecimal.valueOf(Long.MAX_VALUE), false);

    private static final BigDecimal HUNDRED = BigDecimal.valueOf(100);
    private static final Pattern FORM = Pattern.compile("(\\d{1,18})|(\\d{1,3}(?:\\.\\d{1,9})?)%");

    private final BigDecimal most;
    private final boolean percent;

    private DeleteLimit(BigDecimal most, boolean percent) {
        this.most = most;
        this.percent = percent;
    }

    /**
     * Reads a limit. Only {@code 100%} lets an empty source empty the destination.
     *
     * @param text a number of records, such as {@code 500}, or a share of the destination's, such as {@code 2.5%}
     * @return the limit
     * @throws IllegalArgumentException if the text is neither
     */
    public static DeleteLimit parse(String text) {
        Matcher parts = FORM.matcher(text);
        if (parts.matches() && parts.group(1) != null) {
            return new DeleteLimit(new BigDecimal(parts.group(1)), false);
        }
        if (parts.matches() && new BigDecimal(parts.group(2)).compareTo(HUNDRED) <= 0) {
            return new DeleteLimit(new BigDecimal(parts.group(2)), true);
        }
        throw new IllegalArgumentException("A limit on deletions is a number of records, or from 0% to 100%");
    }

    boolean allows(long deletions, long destinationSize) {
        BigDecimal allowed =
                percent ? most.multiply(BigDecimal.valueOf(destinationSize)).movePointLeft(2) : most;
        return BigDecimal.valueOf(deletions).compareTo(allowed) <= 0;
    }

    boolean allowsEmptying() {
        return percent && most.compareTo(HUNDRED) == 0;
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof DeleteLimit limit && most.equals(limit.most) && percent == limit.percent;
    }

    @Override
    public int hashCode() {
        return Objects.hash(most, percent);
    }

    /** {@return the limit as {@link #parse} reads it} */
    @Override
    public String toString() {
        return most.toPlainString() + (percent ? "%" : "");
    }
}
