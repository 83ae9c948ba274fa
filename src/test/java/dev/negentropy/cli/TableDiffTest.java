package dev.negentropy.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.negentropy.cli.Database.Engine;
import dev.negentropy.testing.DatabaseProxy;
import dev.negentropy.testing.TestDatabase;
import java.io.IOException;
import java.sql.Connection;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** {@code diff} with a database on a side. */
class TableDiffTest extends CliTestBase {

    @ParameterizedTest
    @EnumSource
    void optionsChooseWhatCounts(Engine engine) {
        Database database = engine.create(folder)
                .sql(
                        "CREATE TABLE a (id int PRIMARY KEY, price decimal(8, 3), city varchar(9), seen int, extra int)",
                        "CREATE TABLE b (id int PRIMARY KEY, price decimal(8, 3), town varchar(9), seen int)",
                        "INSERT INTO a VALUES (1, 1.125, 'Oslo', 1, NULL), (2, 2.125, 'Rome', 1, NULL), (10, 3, 'Bern', 1, NULL)",
                        "INSERT INTO b VALUES (1, 1.126, 'Oslo', 1), (2, 2.125, ' Rome', 1), (10, 3, 'Bern', 2)");
        String a = database.url("a");
        String b = database.url("b");

        Execution all = run("diff", "--rename=city=town", a, b).exits(1);
        assertThat(all.out()).isEqualTo("""
                ! column extra only in A
                ~ id=1  price: 1.125 -> 1.126
                ~ id=2  city: Rome -> " Rome"
                ~ id=10  seen: 1 -> 2
                """);
        assertThat(all.err())
                .isEqualTo("0 added, 0 removed, 3 changed (city 1, price 1, seen 1); 3 rows in A, 3 in B\n");
        assertThat(run("diff", "--columns=seen,price", "--limit=1", a, b)
                        .exits(1)
                        .out())
                .hasLineCount(1);
        run("diff", "--rename=city=town", "--ignore=seen,extra", "--tolerance=0.001", "--trim", a, b)
                .exits(0);
        run("diff", "--columns=price", "--tolerance=price=0.0009", a, b).exits(1);
        assertThat(run("diff", "--columns=seen", "--where=id < 10 -- few", a, b)
                        .exits(0)
                        .err())
                .contains("2 rows in A");
        run("diff", "--columns=town", a, b).fails("#a: There is no column \"town\"");
        run("diff", "--ignore=sen", a, b).fails("no column \"sen\"");
        run("diff", "--where=nonsense = 1", "--columns=seen", a, b).fails("nonsense");
        run("diff", a, database.url("c")).fails("#c: There is no such table");
    }

    @ParameterizedTest
    @EnumSource
    void nullRepeatedAndMissingKeysGetAnAnswer(Engine engine) {
        Database database = engine.create(folder)
                .sql(
                        "CREATE TABLE a (shop int, sku varchar(9), n int)",
                        "CREATE TABLE b (shop int, sku varchar(9), n int)",
                        "INSERT INTO a VALUES (1, NULL, 1), (1, '', 2), (2, 'x', 3), (2, 'x', 3), (3, 'y', 4), (3, 'y', 4), (3, 'y', 4)",
                        "INSERT INTO b VALUES (1, NULL, 5), (1, '', 2), (2, 'x', 3), (2, 'x', 3), (3, 'y', 4)");
        String a = database.url("a");
        String b = database.url("b");

        run("diff", a, b).fails("primary key", "--no-key");
        Execution keyed = run("diff", "--key=shop,sku", a, b).exits(2);
        assertThat(keyed.out()).isEqualTo("""
                ~ shop=1 sku=NULL  n: 1 -> 5
                ! shop=2 sku=x  2 rows in A, 2 rows in B
                ! shop=3 sku=y  3 rows in A, 1 row in B
                """);
        assertThat(keyed.err()).contains("negentropy: 2 keys are repeated");
        run("sync", "--key=shop,sku", a, b).fails("repeated", "nothing was changed");
        assertThat(run("diff", "--no-key", a, b).exits(1).err()).startsWith("1 added, 3 removed");

        run("sync", "--no-key", "--delete", "--max-delete=3", b, a).exits(0);
        assertThat(database.rows("SELECT * FROM a"))
                .containsExactlyInAnyOrderElementsOf(database.rows("SELECT * FROM b"));
    }

    @Test
    void aTypeOfOneEngineIsComparedWithinItAndNamedAcrossEngines() {
        Database postgres = Engine.POSTGRESQL
                .create(folder)
                .sql(
                        "CREATE DOMAIN tags AS text[]",
                        "CREATE TABLE a (id inet PRIMARY KEY, wait interval, tags tags, place point, code char(4))",
                        "CREATE TABLE b (LIKE a INCLUDING ALL)",
                        "INSERT INTO a VALUES ('10.0.0.1', '1 month', '{NULL}', '(1,2)', 'x')",
                        "INSERT INTO b VALUES ('10.0.0.1', '30 days', '{\"NULL\"}', '(1,2)', 'x')");
        Database sqlite = Engine.SQLITE.create(folder).sql("CREATE TABLE a (id TEXT PRIMARY KEY, wait TEXT)");

        assertThat(run("diff", postgres.url("public.a"), postgres.url("b"))
                        .exits(1)
                        .err())
                .contains("(tags 1, wait 1)");
        run("sync", postgres.url("a"), postgres.url("b")).exits(0);
        run("diff", postgres.url("a"), sqlite.url("a"))
                .fails("\"id\" cannot be compared", "PostgreSQL's inet", "--ignore");
    }

    @Test
    void floatsOfTwoWidthsAndSqlitesMixedValuesStayApart() {
        Database postgres = Engine.POSTGRESQL
                .create(folder)
                .sql(
                        "CREATE TABLE narrow AS SELECT 1 AS id, 0.1::real AS x",
                        "CREATE TABLE wide AS SELECT 1 AS id, 0.1::float8 AS x");
        Database sqlite = Engine.SQLITE
                .create(folder)
                .sql(
                        "CREATE TABLE a (id INTEGER PRIMARY KEY, x)",
                        "INSERT INTO a VALUES (1, 1), (2, '1'), (3, X'31')",
                        "CREATE TABLE b (id INTEGER PRIMARY KEY, x)",
                        "INSERT INTO b VALUES (1, '1'), (2, X'31'), (3, 1)",
                        "CREATE TABLE broken AS SELECT 1 AS id, CAST(X'ff' AS TEXT) AS x");

        run("diff", "--key=id", postgres.url("narrow"), postgres.url("wide")).exits(1);
        run("diff", "--key=id", "--tolerance=1e-8", postgres.url("narrow"), postgres.url("wide"))
                .exits(0);
        assertThat(run("diff", sqlite.url("a"), sqlite.url("b")).exits(1).out()).hasLineCount(3);
        run("sync", sqlite.url("a"), sqlite.url("b")).exits(0);
        assertThat(sqlite.rows("SELECT typeof(x) FROM b")).containsExactly("integer", "text", "blob");
        run("diff", "--key=id", sqlite.url("broken"), sqlite.url("broken")).fails("not UTF-8");
    }

    @Test
    void mariaDbsFloatsAndCharacterSetsLoseNothing() {
        Database database = Engine.MARIADB
                .create(folder)
                .sql(
                        "CREATE TABLE a (id int PRIMARY KEY, x float, name varchar(9) CHARSET latin1, flags bit(8), day date)",
                        "CREATE TABLE b (id int PRIMARY KEY, x float, name varchar(9) CHARSET utf8mb4, flags bit(8), day date)",
                        "INSERT INTO a VALUES (1, 1.0000001, 'é', 1, '0000-00-00'), (2, 1, 'Ã©', 200, NULL), (3, 0.1, 'é', 1, '0000-00-00')",
                        "INSERT INTO b VALUES (1, 1.0000002, 'é', 1, NULL), (2, 1, 'é', 201, NULL), (3, 0.1, 'é', 1, '0000-00-00')");

        assertThat(run("diff", database.url("a"), database.url("b").replace("mariadb:", "mysql:"))
                        .exits(1)
                        .err())
                .contains("2 changed (day 1, flags 1, name 1, x 1)");
        run("sync", database.url("a"), database.url("b")).exits(0);
    }

    @Test
    void aTableEqualsItsExportsAndItsSet() {
        Database database = Engine.POSTGRESQL
                .create(folder)
                .sql(
                        "CREATE TABLE \"My table.\" (id int PRIMARY KEY, name text, amount numeric(8, 2), ok bool, at timestamptz, doc jsonb, bin bytea, note text)");
        String table = database.url("My%20table%2E");
        String set = newUrl();

        run("sync", TableFilesTest.export("postgres-berlin.csv"), table).exits(0);
        run("sync", table, set).exits(0);

        for (String other :
                List.of(TableFilesTest.export("postgres.jsonl"), TableFilesTest.export("postgres-copy.tsv"), set)) {
            assertThat(run("diff", table, other).exits(0).err()).isEqualTo("No differences; 5 rows in A, 5 in B\n");
        }
        run("diff", "--key=id", TableFilesTest.export("postgres-utc.csv"), set).exits(0);
        database.sql("DELETE FROM \"My table.\" WHERE id = 3");
        assertThat(run("sync", set, table).exits(0).err()).startsWith("1 inserted");
    }

    @Test
    void recheckLeavesOutRowsThatCaughtUp() throws Exception {
        Database database = Engine.POSTGRESQL
                .create(folder)
                .sql(
                        "CREATE TABLE a AS SELECT id, 1 AS n FROM generate_series(1, 3) id",
                        "CREATE TABLE b AS SELECT id, 0 AS n FROM generate_series(1, 2) id");
        try (Connection lag = database.connect()) {
            lag.setAutoCommit(false);
            lag.createStatement()
                    .execute("LOCK b; UPDATE b SET n = 1 WHERE id = 1; INSERT INTO b VALUES (3, 1), (4, 1)");
            CompletableFuture<Execution> diff = CompletableFuture.supplyAsync(
                    () -> run("diff", "--key=id", "--recheck=1ms", database.url("a"), database.url("b")));
            // The first snapshot has been taken once the command waits for the lock.
            awaitLockWait(database);
            lag.commit();

            assertThat(diff.get().exits(1).out()).isEqualTo("~ id=2  n: 1 -> 0\n");
        }
    }

    @Test
    void aLostConnectionOrHiddenRowsGiveNoResult() throws Exception {
        String role = "reader_" + UUID.randomUUID().toString().substring(0, 8);
        Database database = Engine.POSTGRESQL
                .create(folder)
                .sql(
                        "CREATE TABLE a AS SELECT id FROM generate_series(1, 5000) id",
                        "CREATE VIEW dying AS SELECT id FROM a WHERE CASE WHEN id = 4000 THEN pg_terminate_backend(pg_backend_pid()) ELSE true END",
                        "CREATE ROLE " + role + " LOGIN",
                        "GRANT SELECT ON a TO " + role,
                        "ALTER TABLE a ENABLE ROW LEVEL SECURITY",
                        "CREATE POLICY few ON a USING (id < 3)");
        String file = file("a.csv", "id\n1\n2\n");

        Execution cut = run("diff", "--key=id", file, database.url("dying"));
        cut.fails("#dying", "connection");
        assertThat(cut.out()).isEmpty();
        run("diff", "--key=id", file, database.url("a").replace("postgres@", role + "@"))
                .fails("row-level security");
    }

    @Test
    void passwordsComeFromTheUsualPlacesAndAreNeverShown() throws IOException {
        String user = "u" + UUID.randomUUID().toString().substring(0, 8);
        Database database = Engine.MARIADB
                .create(folder)
                .sql(
                        "CREATE TABLE a (id int PRIMARY KEY)",
                        "CREATE USER " + user + "@localhost IDENTIFIED BY 's3cret/#+'",
                        "GRANT SELECT ON * TO " + user + "@localhost");
        String url = database.url("a").replace("root@", user + "@");
        environment.put("HOME", folder.toString());

        run("diff", url.replace("@", ":s3cret%2F%23+@"), database.url("a")).exits(0);
        for (String wrong : List.of(
                url.replace("@", ":s3cret@"), url.replace("@", ":s3cret/#+@"), url.replace("#", "?password=s3cret#"))) {
            Execution refused = run("diff", wrong, url);
            refused.fails("negentropy");
            assertThat(refused.err())
                    .containsAnyOf("Access denied", "percent-encoded")
                    .doesNotContain("s3cret");
        }
        environment.put("MYSQL_PWD", "s3cret/#+");
        run("diff", url, url).exits(0);
        environment.remove("MYSQL_PWD");
        file(".my.cnf", "[client]\npassword = \"s3cret/#+\" # ours\n[mysqldump]\npassword=other\n");
        run("diff", url, url).exits(0);
    }

    @Test
    void aMissingSqliteFileIsNotCreated() {
        String url = "sqlite:" + folder.resolve("none.db") + "#a";

        run("sync", url, url).fails("no such file");
        assertThat(folder).isEmptyDirectory();
    }

    @Test
    void betweenTwoTablesOfOneEngineLittleLeavesTheDatabases() throws IOException {
        Database database = Engine.POSTGRESQL
                .create(folder)
                .sql(
                        "CREATE TABLE a AS SELECT id, repeat(md5(id::text), 5) AS text FROM generate_series(1, 30000) id",
                        "CREATE TABLE b AS TABLE a",
                        "UPDATE b SET text = '' WHERE id % 10000 = 0");
        try (DatabaseProxy proxy = new DatabaseProxy(TestDatabase.sharedServer())) {
            Database counted = new Database(
                    Engine.POSTGRESQL,
                    database.name(),
                    proxy.to(new TestDatabase(0, "")).port());

            assertThat(run("diff", "--key=id", counted.url("a"), counted.url("b"))
                            .exits(1)
                            .out())
                    .hasLineCount(3);
            assertThat(proxy.bytes()).isBetween(1000L, 2 * 30_000 * 160 / 50L);
        }
    }

    static void awaitLockWait(Database database) {
        await().until(() -> !database.rows(database.engine()
                        .choose(
                                "SELECT 1 FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'",
                                "SELECT 1 FROM information_schema.processlist WHERE db = DATABASE() AND info LIKE 'DELETE%'",
                                ""))
                .isEmpty());
    }

    @Test
    void equalBytesInTwoEncodingsAreNotEqualText() {
        Database utf8 = Engine.POSTGRESQL.create(folder).sql("CREATE TABLE t AS SELECT 1 AS id, 'é'::text AS name");
        utf8.sql("CREATE DATABASE latin_" + utf8.name() + " TEMPLATE template0 ENCODING 'LATIN1' LOCALE 'C'");
        Database latin = new Database(Engine.POSTGRESQL, "latin_" + utf8.name(), utf8.port())
                .sql("CREATE TABLE t AS SELECT 1 AS id, 'Ã©'::text AS name");

        assertThat(run("diff", "--key=id", utf8.url("t"), latin.url("t"))
                        .exits(1)
                        .out())
                .isEqualTo("~ id=1  name: é -> \"Ã©\"\n");
    }
}
