package dev.negentropy.database;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.negentropy.protocol.Items;
import dev.negentropy.testing.Reply;
import dev.negentropy.testing.TestDatabase;
import dev.negentropy.testing.TestService;
import io.r2dbc.spi.ConnectionFactoryOptions;
import java.sql.Connection;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.postgresql.ds.PGSimpleDataSource;

class ExternalDatabaseTest {

    @Test
    void sharesADatabaseWithAnotherApplication() {
        TestDatabase database = TestDatabase.create();
        database.sql("CREATE SCHEMA sync; CREATE TABLE sync.theirs (); CREATE TABLE public.records (mine int)");

        try (TestService service =
                TestService.start("spring.r2dbc.url=" + database.url() + "?schema=sync&options=work_mem=8MB")) {
            service.api().newSet(Items.numbered(0, 3));
        }

        assertThat(database.sql("SELECT count(*) FROM sync.records")).containsExactly("3");
    }

    @Test
    void anOperatorsStatementTimeoutIsKeptAndNamed() throws Exception {
        TestDatabase database = TestDatabase.create();
        new Migrations(ConnectionFactoryOptions.parse(database.url().replace("//", "//postgres@"))).run();
        database.sql("ALTER DATABASE " + database.name() + " SET statement_timeout = '1s'");
        try (TestService service = TestService.on(database);
                Connection holder = database.connect()) {
            String set = service.api().newSet(Items.numbered(0, 3));
            holder.setAutoCommit(false);
            holder.createStatement().execute("LOCK records");

            Reply refused = service.api().add(set, Items.numbered(3, 4));

            assertThat(refused.problem(503, "database_unavailable", "statement_timeout")
                            .header("Retry-After"))
                    .isNotNull();
        }
    }

    @Test
    void saysWhichDatabaseItCannotUse() {
        assertThatThrownBy(() -> TestService.start("spring.r2dbc.url="
                        + new TestDatabase(TestDatabase.create().port(), "absent").url()))
                .rootCause()
                .isInstanceOf(StartupFailure.class)
                .hasMessageContainingAll("127.0.0.1", "\"absent\" does not exist");
    }

    @Test
    void migrationsCommitDurablyWhateverTheDefault() throws Exception {
        TestDatabase database = TestDatabase.create();
        database.sql("""
                ALTER DATABASE %s SET synchronous_commit = off;
                CREATE TABLE seen (level text);
                CREATE FUNCTION note_level() RETURNS event_trigger LANGUAGE plpgsql
                    AS $$BEGIN INSERT INTO seen VALUES (current_setting('synchronous_commit')); END$$;
                CREATE EVENT TRIGGER note_level ON ddl_command_end EXECUTE FUNCTION note_level()""".formatted(database.name()));

        new Migrations(ConnectionFactoryOptions.parse(database.url().replace("//", "//postgres@"))).run();

        assertThat(database.sql("SELECT DISTINCT level FROM seen")).containsExactly("on");
    }

    @ParameterizedTest
    @CsvSource({
        "r2dbcs:postgresql://db.example/app, verify-full",
        "r2dbc:pool:postgresql://db.example/app?sslMode=VERIFY_CA, verify-ca",
        "r2dbc:postgresql://db.example/app?sslmode=require, require"
    })
    void migrationsConnectAsSafelyAsTheServiceDoes(String url, String sslMode) throws Exception {
        PGSimpleDataSource jdbc = new Migrations(ConnectionFactoryOptions.parse(url)).dataSource();

        assertThat(jdbc.getSslMode()).isEqualTo(sslMode);
        assertThat(jdbc.getServerNames()).containsExactly("db.example");
        assertThat(jdbc.getDatabaseName()).isEqualTo("app");
    }
}
