package dev.negentropy.tables.jdbc;

import dev.negentropy.tables.Column;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Builds the statements that change one row each. Every one carries the condition that the row is still as it was
 * compared, and so matches nothing if someone has changed it since.
 */
public final class RowStatements {

    private final Dialect dialect;
    private final String table;

    /** A cell, and where it is. */
    public record Cell(Column column, @Nullable String text, boolean isKey) {}

    RowStatements(Dialect dialect, String table) {
        this.dialect = dialect;
        this.table = table;
    }

    /** Inserts a row, unless it has a key that some row now has. */
    public Sql insert(List<Cell> row) {
        List<Cell> written = writable(row);
        List<Cell> key = row.stream().filter(Cell::isKey).toList();
        String names = written.stream().map(this::name).collect(Collectors.joining(", "));
        Sql values = Sql.join(", ", written.stream().map(this::value).toList());
        Sql insert = new Sql(dialect.insertInto(table, names));
        return key.isEmpty()
                ? insert.text(" VALUES (").append(values).text(")")
                : insert.text(" SELECT ")
                        .append(values)
                        .text(dialect.fromNothing() + " WHERE NOT EXISTS (SELECT 1 FROM " + table + " WHERE ")
                        .append(holds(key))
                        .text(")");
    }

    /** Returns empty if only generated columns are to change. */
    public Optional<Sql> update(List<Cell> old, List<Cell> changes) {
        List<Cell> written = writable(changes);
        List<Column> changed = written.stream().map(Cell::column).toList();
        Stream<Sql> assignments = written.stream().map(cell -> new Sql(name(cell) + " = ").append(value(cell)));
        // Left to the database, these would come to differ from the source.
        Stream<Sql> kept = old.stream()
                .filter(cell ->
                        cell.column().writing() == Column.Writing.AUTO_UPDATED && !changed.contains(cell.column()))
                .map(cell -> new Sql(name(cell) + " = " + name(cell)));
        return written.isEmpty()
                ? Optional.empty()
                : Optional.of(new Sql(dialect.update(table) + " SET ")
                        .append(Sql.join(", ", Stream.concat(assignments, kept).toList()))
                        .text(" WHERE ")
                        .append(holds(old)));
    }

    /** Deletes a row. If it has no key, it may have copies, and one of them is deleted. */
    public Sql delete(List<Cell> old) {
        return old.stream().anyMatch(Cell::isKey)
                ? new Sql("DELETE FROM " + table + " WHERE ").append(holds(old))
                : dialect.deleteOne(table, holds(old));
    }

    /** Returns the lines of a script for the engine's own client, which runs the statements in one transaction. */
    public Stream<String> script(Stream<Sql> statements) {
        Stream<String> start = Stream.concat(
                dialect.scriptHeader().stream(), dialect.begin(true).stream().map(sql -> sql + ";"));
        Stream<String> body = statements.map(sql -> sql.withLiterals(dialect::literal) + ";");
        return Stream.concat(Stream.concat(start, body), Stream.of("COMMIT;"));
    }

    private static List<Cell> writable(List<Cell> cells) {
        return cells.stream()
                .filter(cell -> cell.column().writing() != Column.Writing.GENERATED)
                .toList();
    }

    private Sql holds(List<Cell> cells) {
        return Sql.join(
                " AND ",
                cells.stream()
                        .map(cell -> cell.text() == null
                                ? new Sql(name(cell) + " IS NULL")
                                : dialect.holds(cell.column(), cell.text(), cell.isKey()))
                        .toList());
    }

    private Sql value(Cell cell) {
        return new Sql("").value(cell.text() == null ? null : dialect.parameter(cell.column(), cell.text()));
    }

    private String name(Cell cell) {
        return dialect.quote(cell.column().name());
    }
}
