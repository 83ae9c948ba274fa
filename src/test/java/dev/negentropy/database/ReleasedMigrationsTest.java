package dev.negentropy.database;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.negentropy.protocol.Id;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A database that has run a migration refuses to start with an edited one. To change the schema, add another. */
class ReleasedMigrationsTest {
    @ParameterizedTest
    @CsvSource({
        "V1__sets.sql, c55f811de7e9230f664edd4d70cd6d55110f2593ead299168545dad81e5fd529",
        "V2__events.sql, bbf37e02f1c43490baf138665e6744efce3b871334064e8a7f1ac931a2a5991b",
        "V3__rules.sql, d23758f42d002bfb9c2f06f86faebce33093c17251886a7fbc8258ca81e7e2d4",
        "V4__peers.sql, f3ac3886b71ad9dfbc069352f173cc0f9781f1b42033d6aaebd5ab217d114a5e",
        "V5__replicas.sql, 15b13e44282275040293ba132df04b8d3d7c81517f523ca47062aa0a694f31d0",
    })
    void aReleasedMigrationIsNeverEdited(String name, String sha256) throws IOException {
        String text = Files.readString(Path.of("src/main/resources/db/migration", name));

        assertThat(Id.sha256(text.replace("\r\n", "\n").getBytes(UTF_8))).hasToString(sha256);
    }
}
