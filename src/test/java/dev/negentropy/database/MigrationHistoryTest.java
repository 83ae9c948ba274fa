package dev.negentropy.database;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.negentropy.testing.TestDatabase;
import io.r2dbc.spi.ConnectionFactoryOptions;
import java.sql.Connection;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class MigrationHistoryTest {

    private static TestDatabase database;

    @BeforeAll
    static void migrateBesideAnotherApplication() throws Exception {
        database = TestDatabase.create();
        database.sql("CREATE TABLE theirs (id int)");
        migrate();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "DELETE FROM negentropy_migrations WHERE version = '11'",
                "UPDATE negentropy_migrations SET checksum = 0 WHERE version = '1'",
                "UPDATE negentropy_migrations SET success = false WHERE version = '11'",
                "INSERT INTO negentropy_migrations VALUES (999, '999', 'later', 'SQL', 'V999__later.sql', 0, '', now(), 0, true)",
                "DROP TABLE negentropy_migrations",
                "CREATE SCHEMA other; SET LOCAL search_path = other, public"
            })
    void anyHistoryButThisBuildsIsLeftToFlyway(String change) throws Exception {
        try (Connection connection = database.connect()) {
            connection.setAutoCommit(false);
            assertThat(MigrationHistory.isCurrent(connection)).isTrue();

            connection.createStatement().execute(change);

            assertThat(MigrationHistory.isCurrent(connection)).isFalse();
            connection.rollback();
        }
    }

    @Test
    void anEditedMigrationStopsTheStart() {
        String flip = "UPDATE negentropy_migrations SET checksum = ~checksum WHERE version = '1'";
        database.sql(flip);
        try {
            assertThatThrownBy(MigrationHistoryTest::migrate).hasMessageContaining("checksum mismatch");
        } finally {
            database.sql(flip);
        }
    }

    private static void migrate() throws Exception {
        new Migrations(ConnectionFactoryOptions.parse(database.url().replace("//", "//postgres@"))).run();
    }
}
