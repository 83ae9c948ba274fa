package dev.negentropy.tables.compare;

import dev.negentropy.access.Refusal;
import dev.negentropy.tables.Column;
import dev.negentropy.tables.ColumnType;
import dev.negentropy.tables.TableException;
import dev.negentropy.tables.values.Numbers;
import dev.negentropy.tables.values.Times;
import dev.negentropy.tables.values.ValueType;
import java.math.BigDecimal;
import java.util.EnumSet;
import java.util.Objects;
import java.util.Set;
import java.util.UUID;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A column of A and its counterpart in B, with how each one's cells are read.
 *
 * @param name A's, normalized
 * @param tolerance the greatest difference that is none: in seconds, if the cells are instants
 */
public record ColumnPair(
        String name,
        Column inA,
        Column inB,
        ValueType typeInA,
        ValueType typeInB,
        boolean trim,
        @Nullable Tolerance tolerance) {

    private static final Set<ColumnType> NUMBERS =
            EnumSet.of(ColumnType.INTEGER, ColumnType.DECIMAL, ColumnType.FLOAT, ColumnType.DOUBLE, ColumnType.BOOLEAN);
    private static final Set<ColumnType> INSTANTS = EnumSet.of(ColumnType.DATE, ColumnType.TIMESTAMP);

    /** Only a tolerance that names its column applies to instants, and to numbers in a column of text. */
    public record Tolerance(BigDecimal amount, boolean named) {}

    static ColumnPair of(Column a, Column b, CompareOptions options) {
        String name = a.normalName();
        if (!areComparable(a, b)) {
            throw new TableException("The column " + Refusal.quote(name) + " cannot be compared: it is " + a.typeName()
                    + " on one side and " + b.typeName()
                    + " on the other. Leave it out with --ignore, or convert it in a view");
        }
        return new ColumnPair(
                name,
                a,
                b,
                valueType(a, b, options),
                valueType(b, a, options),
                options.trim(),
                tolerance(a, b, options));
    }

    public Column in(TableSide side) {
        return side.of(inA, inB);
    }

    /** Returns text that is equal for the cells of either side if, and only if, their values are. */
    public @Nullable String canonical(TableSide side, @Nullable String cell) {
        return cell == null ? null : side.of(typeInA, typeInB).canonical(trim ? cell.strip() : cell);
    }

    boolean isByCharacter() {
        return typeInA == ValueType.TEXT && !trim;
    }

    boolean same(@Nullable String cellInA, @Nullable String cellInB) {
        String a = canonical(TableSide.A, cellInA);
        String b = canonical(TableSide.B, cellInB);
        if (Objects.equals(a, b) || a == null || b == null || tolerance == null) {
            return Objects.equals(a, b);
        }
        return isWithin(tolerance, Numbers.parse(a), Numbers.parse(b))
                || (tolerance.named() && isWithin(tolerance, Times.epochSeconds(a), Times.epochSeconds(b)));
    }

    private static boolean isWithin(Tolerance tolerance, @Nullable BigDecimal a, @Nullable BigDecimal b) {
        return a != null && b != null && a.subtract(b).abs().compareTo(tolerance.amount()) <= 0;
    }

    private static @Nullable Tolerance tolerance(Column a, Column b, CompareOptions options) {
        BigDecimal named = options.tolerances().get(a.normalName());
        BigDecimal general = options.tolerances().get(CompareOptions.EVERY_NUMBER);
        if (named != null) {
            return new Tolerance(named, true);
        }
        boolean mayBeNumbers = Stream.of(a.type(), b.type())
                .allMatch(type -> type == ColumnType.UNTYPED || (NUMBERS.contains(type) && type != ColumnType.BOOLEAN));
        return general != null && mayBeNumbers ? new Tolerance(general, false) : null;
    }

    private static boolean areComparable(Column a, Column b) {
        Set<ColumnType> types = EnumSet.of(a.type(), b.type());
        if (types.contains(ColumnType.UNTYPED)) {
            return true;
        }
        if (types.contains(ColumnType.OTHER)) {
            return a.typeName().equals(b.typeName());
        }
        // Text can spell a value of any type, but is not the bytes that it spells.
        return types.size() == 1
                || (types.contains(ColumnType.TEXT) && !types.contains(ColumnType.BYTES))
                || NUMBERS.containsAll(types)
                || INSTANTS.containsAll(types);
    }

    /** Text is read as whatever the other side holds. */
    private static ValueType valueType(Column column, Column other, CompareOptions options) {
        if (column.type() == ColumnType.UNTYPED && other.type() == ColumnType.UNTYPED) {
            return options.byValue() ? ValueType.INFERRED : ValueType.TEXT;
        }
        if (column.type() == ColumnType.FLOAT && other.type() == ColumnType.DOUBLE) {
            return ValueType.WIDENED_FLOAT;
        }
        boolean isText = column.type() == ColumnType.UNTYPED || column.type() == ColumnType.TEXT;
        return switch (isText ? other.type() : column.type()) {
            case UNTYPED, TEXT, OTHER -> ValueType.TEXT;
            case INTEGER, DECIMAL -> ValueType.NUMBER;
            case FLOAT -> ValueType.FLOAT;
            case DOUBLE -> ValueType.DOUBLE;
            case BOOLEAN -> ValueType.BOOLEAN;
            case DATE, TIMESTAMP -> ValueType.INSTANT;
            case TIME -> ValueType.TIME;
            case BYTES -> ValueType.BYTES;
            case JSON -> ValueType.JSON;
            case UUID -> ValueType.UUID;
        };
    }
}
