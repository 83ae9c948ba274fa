package dev.negentropy.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.negentropy.cli.Database.Engine;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.Connection;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** {@code sync} to a database table. */
class TableSyncTest extends CliTestBase {

    private static final String ALL = "SELECT * FROM t ORDER BY id";
    private static final List<String> AS_IT_WAS = List.of("1|a", "2|b", "3|c", "4|d");

    @ParameterizedTest
    @EnumSource
    void itInsertsAndUpdatesAndDeletesOnlyWhenTold(Engine engine) throws IOException {
        Database database = table(engine);
        String from = file("a.csv", "id,name\n1,a\n2,x\n3,c\n5,e\n");

        assertThat(run("sync", "--delete", "--dry-run", from, database.url("t"))
                        .exits(0)
                        .out())
                .isEqualTo("- id=4  name=d\n+ id=5  name=e\n~ id=2  name: b -> x\n");
        assertThat(database.rows(ALL)).isEqualTo(AS_IT_WAS);
        assertThat(run("sync", from, database.url("t")).exits(0).err())
                .contains("Kept 1 row", "1 inserted, 1 updated, 0 deleted; verified");
        assertThat(run("sync", "--delete", "--json", from, database.url("t"))
                        .exits(0)
                        .json()
                        .get("deleted")
                        .asInt())
                .isOne();
        assertThat(database.rows(ALL)).containsExactly("1|a", "2|x", "3|c", "5|e");
    }

    @ParameterizedTest
    @EnumSource
    void aConstraintThatFailsMidwayChangesNothingAndNamesTheRow(Engine engine) throws Exception {
        Database database = table(engine);
        String from = file("a.csv", "id,name\n1,a\n2,x\n3,c\n5,d\n6,a\n");

        run("sync", "--delete", from, database.url("t")).fails("the row id=6", "Nothing was changed");
        assertThat(database.rows(ALL)).isEqualTo(AS_IT_WAS);

        Path script = Path.of(file(
                "repair.sql",
                run("sync", "--delete", "--sql=-", from, database.url("t"))
                        .exits(0)
                        .out()));
        assertThat(database.runScript(script)).isNotZero();
        assertThat(database.rows(ALL)).isEqualTo(AS_IT_WAS);
    }

    @Test
    void emptyingMostOfATableMustBeAskedFor() throws IOException {
        Database database = table(Engine.SQLITE);
        String one = file("one.csv", "id,name\n1,a\n");
        String none = file("none.jsonl", "");

        run("sync", "--delete", one, database.url("t")).fails("3 of 4", "--max-delete");
        run("sync", "--delete", "--max-delete=99", none, database.url("t")).fails("source is empty");
        assertThat(database.rows(ALL)).isEqualTo(AS_IT_WAS);
        run("sync", "--delete", "--max-delete=3", one, database.url("t")).exits(0);
        run("sync", "--delete", "--max-delete=100%", none, database.url("t")).exits(0);
        assertThat(database.rows(ALL)).isEmpty();
    }

    @ParameterizedTest
    @EnumSource(names = {"POSTGRESQL", "MARIADB"})
    void rowsThatChangedSinceTheyWereComparedAreLeftAlone(Engine engine) throws Exception {
        Database database = table(engine);
        String from = file("a.csv", "id,name\n1,w\n2,x\n3,c\n5,e\n");
        try (Connection other = database.connect()) {
            other.setAutoCommit(false);
            other.createStatement()
                    .execute(
                            "UPDATE t SET name = 'D' WHERE id = 4; UPDATE t SET name = 'B' WHERE id = 2; INSERT INTO t VALUES (5, 'theirs')");
            CompletableFuture<Execution> sync =
                    CompletableFuture.supplyAsync(() -> run("sync", "--delete", from, database.url("t")));
            TableDiffTest.awaitLockWait(database);
            other.commit();

            assertThat(sync.get().exits(1).err())
                    .contains("compared: id=4", "compared: id=2", "compared: id=5", "0 inserted, 1 updated, 0 deleted")
                    .doesNotContain("verified");
        }
        assertThat(database.rows(ALL)).containsExactly("1|w", "2|B", "3|c", "4|D", "5|theirs");
    }

    @Test
    void aValueThatWouldNotBeStoredAsItIsChangesNothing() throws IOException {
        Database database = Engine.POSTGRESQL
                .create(folder)
                .sql("CREATE TABLE t (id int GENERATED ALWAYS AS IDENTITY PRIMARY KEY, price numeric(5, 2),"
                        + " twice numeric GENERATED ALWAYS AS (2 * price) STORED)");
        String from = file("a.csv", "id,price,twice\n1,1,2\n2,1.234,2.46\n");

        run("sync", from, database.url("t"))
                .fails("id=2", "\"price\" would hold 1.23 and not 1.234", "Nothing was changed");
        assertThat(database.rows(ALL)).isEmpty();
        run("sync", "--tolerance=0.005", from, database.url("t")).exits(0);
        assertThat(database.rows(ALL)).containsExactly("1|1.00|2.00", "2|1.23|2.46");
    }

    @ParameterizedTest
    @EnumSource
    void aDeletionThatWouldCascadeToOtherRowsChangesNothing(Engine engine) throws IOException {
        Database database = engine.create(folder)
                .sql(
                        "CREATE TABLE t (id int PRIMARY KEY, parent int, FOREIGN KEY (parent) REFERENCES t (id) ON DELETE CASCADE)",
                        "INSERT INTO t VALUES (1, NULL), (2, 1), (3, NULL)");

        run("sync", "--delete", file("a.csv", "id,parent\n2,1\n3,\n"), database.url("t"))
                .fails("would delete 1 more");
        assertThat(database.rows(ALL)).hasSize(3);
    }

    @Test
    void aConnectionThatIsLostMidwayChangesNothing() throws IOException {
        Database database = table(Engine.POSTGRESQL)
                .sql(
                        "CREATE FUNCTION die() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN PERFORM pg_terminate_backend(pg_backend_pid()); RETURN NEW; END'",
                        "CREATE TRIGGER dies BEFORE INSERT ON t FOR EACH ROW EXECUTE FUNCTION die()");

        run("sync", "--delete", file("a.csv", "id,name\n1,x\n2,b\n3,c\n5,e\n"), database.url("t"))
                .fails("connection", "Nothing was changed");
        assertThat(database.rows(ALL)).isEqualTo(AS_IT_WAS);
    }

    @Test
    void whereLimitsWhatIsDeletedAndAMissingColumnIsNoSuccess() {
        Database database =
                table(Engine.SQLITE).sql("CREATE TABLE s AS SELECT id, name, 1 AS more FROM t WHERE id = 1");

        assertThat(run("sync", "--delete", "--where=id <= 2", database.url("s"), database.url("t"))
                        .exits(1)
                        .out())
                .isEqualTo("! column more only in FROM\n");
        assertThat(database.rows(ALL)).containsExactly("1|a", "3|c", "4|d");
        run("sync", "--delete", "--where=id <= 2", database.url("t"), newUrl()).fails("all of the set's other rows");
    }

    @Test
    void mariaDbKeepsAutomaticTimestampsAndRefusesTablesWithNoTransactions() {
        Database database = Engine.MARIADB
                .create(folder)
                .sql(
                        "CREATE TABLE s (id int PRIMARY KEY, n int, at timestamp DEFAULT '2026-01-01' ON UPDATE CURRENT_TIMESTAMP)",
                        "CREATE TABLE t LIKE s",
                        "CREATE TABLE plain LIKE s",
                        "ALTER TABLE plain ENGINE = MyISAM",
                        "INSERT INTO s (id, n) VALUES (1, 1)",
                        "INSERT INTO t (id, n) VALUES (1, 2)");

        run("sync", database.url("s"), database.url("t")).exits(0);
        assertThat(database.rows(ALL)).isEqualTo(database.rows("SELECT * FROM s"));
        run("sync", database.url("s"), database.url("plain")).fails("no transactions");
    }

    private Database table(Engine engine) {
        return engine.create(folder)
                .sql(
                        "CREATE TABLE t (id int PRIMARY KEY, name varchar(9) UNIQUE"
                                + engine.choose("", "", " ON CONFLICT REPLACE") + ")",
                        "INSERT INTO t VALUES (1, 'a'), (2, 'b'), (3, 'c'), (4, 'd')");
    }
}
