package dev.negentropy.tables.jdbc;

import dev.negentropy.tables.Column;
import dev.negentropy.tables.Row;
import dev.negentropy.tables.Table;
import dev.negentropy.tables.TableException;
import java.io.IOException;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A table or view in a database. All reads see one snapshot, until it is refreshed, and create nothing. */
public final class DatabaseTable implements Table {

    private final TableUrl url;
    private final Dialect dialect;
    private final Connection connection;
    private final Queries queries;
    private final TableDefinition definition;
    private final @Nullable String condition;
    private boolean inTransaction;

    private interface Work<T> {
        T run() throws SQLException;
    }

    private DatabaseTable(TableUrl url, Connection connection, @Nullable String condition) throws SQLException {
        this.url = url;
        this.dialect = url.dialect();
        this.connection = connection;
        this.queries = new Queries(connection, dialect);
        // The line break ends any comment in it.
        this.condition = condition == null ? null : "(" + condition + "\n)";
        queries.execute(dialect.begin(false));
        this.inTransaction = true;
        this.definition =
                dialect.describe(queries, url).orElseThrow(() -> new TableException(url + ": There is no such table"));
    }

    /** Connects, and takes a snapshot. Given a condition in SQL, the table is only the rows that meet it. */
    public static DatabaseTable open(TableUrl url, Map<String, String> environment, @Nullable String condition) {
        try {
            Connection connection = url.dialect().connect(url, environment);
            try {
                return new DatabaseTable(url, connection, condition);
            } catch (SQLException | RuntimeException e) {
                connection.close();
                throw e;
            }
        } catch (SQLException e) {
            throw new TableException(url + ": " + explain(e), e);
        }
    }

    /** Returns the database's reason on one line. */
    public static String explain(SQLException failure) {
        String reason = String.valueOf(failure.getMessage())
                .replaceFirst("^(ERROR: |FATAL: |\\(conn=\\d+\\) )", "")
                .replaceAll("\\n\\s*(Position|Where): .*", "")
                .replaceAll("\\.?\\s*\\n\\s*", ". ");
        boolean lost = failure.getCause() instanceof IOException
                && failure.getSQLState() != null
                && !failure.getSQLState().equals("08001");
        return lost ? "The connection failed: " + reason : reason;
    }

    @Override
    public List<Column> columns() {
        return definition.columns();
    }

    @Override
    public List<String> primaryKey() {
        return definition.primaryKey();
    }

    @Override
    public long estimatedRows() {
        return definition.estimatedRows() > 0 ? definition.estimatedRows() : countAll();
    }

    @Override
    public void scan(List<Column> wanted, Consumer<Row> action) {
        read(wanted, from(), action);
    }

    @Override
    public boolean hasValues(Column column) {
        AtomicBoolean found = new AtomicBoolean();
        query("SELECT 1 " + from(dialect.select(column) + " IS NOT NULL") + " LIMIT 1", row -> found.set(true));
        return found.get();
    }

    @Override
    public void refresh() {
        begin(false);
    }

    public Optional<HashSql> hashSql() {
        return dialect.hashSql();
    }

    /** Counts its rows, those that do not meet the condition included. */
    public long countAll() {
        return call(() -> queries.list("SELECT COUNT(*) FROM " + definition.sqlName(), row -> row.getLong(1))
                .get(0));
    }

    /** Returns a builder of the statements that change its rows. */
    public RowStatements statements() {
        return new RowStatements(dialect, definition.sqlName());
    }

    /** Gives up the snapshot, and any writes, for a new one that may be written to. */
    public void beginWriting() {
        if (!definition.transactional()) {
            throw new TableException(
                    url + ": Its storage engine has no transactions, so a failed repair could not be undone");
        }
        begin(true);
    }

    /** Runs a statement, and returns how many rows it matched. */
    public int write(Sql statement) throws SQLException {
        return queries.update(statement);
    }

    /** Tells whether a write failed only because of another transaction. */
    public boolean isTransient(SQLException failure) {
        return dialect.isTransient(failure);
    }

    public void commit() throws SQLException {
        queries.execute(List.of("COMMIT"));
        inTransaction = false;
    }

    /** Rolls back whatever was not committed. */
    @Override
    public void close() {
        try {
            connection.close();
        } catch (SQLException alreadyLost) {
            // The database rolls back by itself, and the failure that lost the connection has been reported.
        }
    }

    @Override
    public String toString() {
        return url.toString();
    }

    List<String> expressions(List<Column> columns) {
        return columns.stream().map(dialect::select).toList();
    }

    /** Returns the FROM clause, with a WHERE for the table's own condition and these. */
    String from(String... more) {
        String all =
                Stream.concat(Stream.ofNullable(condition), Stream.of(more)).collect(Collectors.joining(" AND "));
        return "FROM " + definition.sqlName() + (all.isEmpty() ? "" : " WHERE " + all);
    }

    void read(List<Column> wanted, String from, Consumer<Row> action) {
        query("SELECT " + String.join(", ", expressions(wanted)) + " " + from, row -> {
            @Nullable String[] cells = new String[wanted.size()];
            for (int i = 0; i < cells.length; i++) {
                cells[i] = dialect.read(row, i + 1, wanted.get(i));
            }
            action.accept(new Row(Arrays.asList(cells), 0));
        });
    }

    void query(String sql, Queries.RowVisitor visitor) {
        call(() -> {
            queries.stream(sql, visitor);
            return true;
        });
    }

    private void begin(boolean writing) {
        inTransaction = call(() -> {
            queries.execute(inTransaction ? List.of("ROLLBACK") : List.of());
            queries.execute(dialect.begin(writing));
            return true;
        });
    }

    private <T> T call(Work<T> work) {
        try {
            return work.run();
        } catch (SQLException e) {
            throw new TableException(url + ": " + explain(e), e);
        }
    }
}
