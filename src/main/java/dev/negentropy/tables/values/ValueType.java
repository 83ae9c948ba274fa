package dev.negentropy.tables.values;

import java.util.HexFormat;
import java.util.Locale;
import java.util.Optional;
import java.util.UUID;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * How a column's cells are compared. Each type gives all spellings of one value the same canonical text.
 *
 * <p>Text that is no value of the type stays as it is. It cannot then equal a value, because every canonical text is
 * itself a spelling of one.
 */
public enum ValueType {
    /** Every character counts. */
    TEXT,
    NUMBER,
    FLOAT,
    DOUBLE,
    /** A float of 4 bytes that is compared with one of 8. */
    WIDENED_FLOAT,
    /** True is the number 1, and false is 0. */
    BOOLEAN,
    /** A date is its midnight, and a time with no offset is in UTC. */
    INSTANT,
    TIME,
    BYTES,
    JSON,
    UUID,
    /** Each cell is taken for the first of the other types that it looks like. */
    INFERRED;

    private static final Pattern HEX = Pattern.compile("(?:\\\\x|0x)(\\p{XDigit}*+)");
    private static final Pattern UUID_FORM = Pattern.compile("\\p{XDigit}{8}(-\\p{XDigit}{4}){3}-\\p{XDigit}{12}");

    public String canonical(String cell) {
        return switch (this) {
            case TEXT -> cell;
            case NUMBER -> Numbers.canonical(cell);
            case FLOAT -> Numbers.canonicalFloat(cell);
            case DOUBLE -> Numbers.canonicalDouble(cell);
            case WIDENED_FLOAT -> Numbers.canonicalDouble(Numbers.format(Float.parseFloat(cell)));
            case BOOLEAN -> Numbers.canonical(booleanAsNumber(cell));
            case INSTANT -> Times.canonicalInstant(cell);
            case TIME -> Times.canonicalTime(cell);
            case BYTES -> canonicalBytes(cell);
            case JSON -> JsonValues.canonical(cell);
            case UUID -> UUID_FORM.matcher(cell).matches() ? cell.toLowerCase(Locale.ROOT) : cell;
            case INFERRED -> cell.isEmpty() ? cell : infer(cell).canonical(cell);
        };
    }

    public static String formatBytes(byte[] bytes) {
        return "\\x" + HexFormat.of().formatHex(bytes);
    }

    public static Optional<byte[]> parseBytes(String cell) {
        Matcher hex = HEX.matcher(cell);
        return hex.matches() && hex.group(1).length() % 2 == 0
                ? Optional.of(HexFormat.of().parseHex(hex.group(1)))
                : Optional.empty();
    }

    private static ValueType infer(String cell) {
        return switch (cell.charAt(0)) {
            case '{', '[' -> JSON;
            case '\\' -> BYTES;
            case 't', 'f', 'T', 'F' -> BOOLEAN;
            case '-', '.', '0', '1', '2', '3', '4', '5', '6', '7', '8', '9' ->
                Numbers.isDecimal(cell) ? NUMBER : cell.startsWith(":", 2) ? TIME : INSTANT;
            default -> TEXT;
        };
    }

    private static String booleanAsNumber(String cell) {
        return switch (cell) {
            case "t", "true", "True", "TRUE" -> "1";
            case "f", "false", "False", "FALSE" -> "0";
            default -> cell;
        };
    }

    private static String canonicalBytes(String cell) {
        return parseBytes(cell).map(ValueType::formatBytes).orElse(cell);
    }
}
