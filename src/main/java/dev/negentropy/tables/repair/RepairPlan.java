package dev.negentropy.tables.repair;

import dev.negentropy.sync.DeleteLimit;
import dev.negentropy.tables.Column;
import dev.negentropy.tables.ColumnType;
import dev.negentropy.tables.Row;
import dev.negentropy.tables.compare.ColumnMapping;
import dev.negentropy.tables.compare.ColumnPair;
import dev.negentropy.tables.compare.RowDifference;
import dev.negentropy.tables.compare.RowDifference.Kind;
import dev.negentropy.tables.compare.TableDifferences;
import dev.negentropy.tables.compare.TableSide;
import dev.negentropy.tables.jdbc.DatabaseTable;
import dev.negentropy.tables.jdbc.RowStatements;
import dev.negentropy.tables.jdbc.RowStatements.Cell;
import dev.negentropy.tables.jdbc.Sql;
import dev.negentropy.tables.values.ValueType;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The statements that make B agree with A, in the order in which they run. Deletions come first, so that the unique
 * values of deleted rows are free for others. Nothing is lost by that, since all run in one transaction.
 */
public final class RepairPlan {

    /** The limit on deletions where none is given. */
    public static final DeleteLimit DEFAULT_LIMIT = DeleteLimit.parse("50%");

    private final TableDifferences differences;
    private final ColumnMapping mapping;
    private final RowStatements statements;
    private final boolean delete;

    /** Plans to insert and update, and if asked to delete. */
    public RepairPlan(TableDifferences differences, DatabaseTable destination, boolean delete) {
        this.differences = differences;
        this.mapping = differences.mapping();
        this.statements = destination.statements();
        this.delete = delete;
    }

    public TableDifferences differences() {
        return differences;
    }

    /** Returns the kinds of difference that it repairs, in order. */
    public List<Kind> kinds() {
        return delete ? List.of(Kind.ONLY_IN_B, Kind.CHANGED, Kind.ONLY_IN_A) : List.of(Kind.CHANGED, Kind.ONLY_IN_A);
    }

    /** Returns how many rows it writes to repair one kind of difference. */
    public long count(Kind kind) {
        return kinds().contains(kind) ? differences.count(kind) : 0;
    }

    /** Returns the lines of a script that applies the plan. */
    public Stream<String> script() {
        return statements.script(kinds().stream()
                .flatMap(differences::eachCopyOf)
                .flatMap(difference -> statement(difference).stream()));
    }

    /** Returns the statement that repairs one copy of a row, unless only generated columns differ. */
    Optional<Sql> statement(RowDifference difference) {
        Row source = difference.inA().first();
        Row old = difference.inB().first();
        List<Integer> all = IntStream.range(0, mapping.pairs().size()).boxed().toList();
        return switch (difference.kind()) {
            case ONLY_IN_A -> Optional.of(statements.insert(newCells(source, all)));
            case ONLY_IN_B -> Optional.of(statements.delete(oldCells(old, all)));
            case CHANGED -> statements.update(oldCells(old, all), newCells(source, mapping.changes(source, old)));
            case REPEATED -> throw new IllegalArgumentException("Rows with one key cannot be told apart");
        };
    }

    private List<Cell> oldCells(Row row, List<Integer> positions) {
        return positions.stream()
                .map(i -> new Cell(mapping.pairs().get(i).inB(), row.cell(i), isKey(i)))
                .toList();
    }

    private List<Cell> newCells(Row row, List<Integer> positions) {
        return positions.stream()
                .map(i -> newCell(mapping.pairs().get(i), row.cell(i), isKey(i)))
                .toList();
    }

    private boolean isKey(int position) {
        return !mapping.keyless() && position < mapping.keySize();
    }

    /** Text, JSON and the scale of a decimal stay as the source has them. All else goes in the form that every engine reads. */
    private static Cell newCell(ColumnPair pair, @Nullable String cell, boolean isKey) {
        // A column of SQLite that declares no type takes the source's.
        Column column = pair.inB().type() == ColumnType.UNTYPED
                ? new Column(
                        pair.inB().name(),
                        pair.inA().type() == ColumnType.OTHER
                                ? ColumnType.TEXT
                                : pair.inA().type(),
                        pair.inB().typeName(),
                        pair.inB().writing())
                : pair.inB();
        String canonical = pair.canonical(TableSide.A, cell);
        String text = switch (column.type()) {
            case UNTYPED, TEXT, JSON, OTHER -> cell;
            case DECIMAL -> pair.typeInA() == ValueType.NUMBER && !pair.trim() ? cell : canonical;
            case DATE -> canonical == null ? null : canonical.replaceFirst(" 00:00:00$", "");
            case INTEGER, FLOAT, DOUBLE, BOOLEAN, TIMESTAMP, TIME, BYTES, UUID -> canonical;
        };
        return new Cell(column, text, isKey);
    }
}
