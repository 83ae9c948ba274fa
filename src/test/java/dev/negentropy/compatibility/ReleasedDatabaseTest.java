package dev.negentropy.compatibility;

import static org.assertj.core.api.Assertions.assertThat;

import dev.negentropy.protocol.Exchange;
import dev.negentropy.protocol.IdShape;
import dev.negentropy.protocol.Item;
import dev.negentropy.testing.Api;
import dev.negentropy.testing.TestDatabase;
import dev.negentropy.testing.TestService;
import java.io.IOException;
import java.nio.file.Files;
import java.util.List;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import tools.jackson.databind.json.JsonMapper;

/** Opens what a release wrote, and holds today's answers to that release's own. */
class ReleasedDatabaseTest {

    /** The recorded positions would otherwise expire a day after they were recorded. */
    private static final String KEEP_CHANGES = "negentropy.change-log.retention=36500d";

    @ParameterizedTest
    @MethodSource("dev.negentropy.compatibility.Baseline#all")
    @Timeout(120)
    void aDatabaseOpensWhole(Baseline release) throws IOException {
        List<Question.Answered> recorded = Files.readAllLines(release.answers()).stream()
                .map(line -> JsonMapper.shared().readValue(line, Question.Answered.class))
                .toList();
        TestDatabase database = DatabaseDump.restore(Files.readString(release.rows()));

        try (TestService service = TestService.on(database, KEEP_CHANGES)) {
            Api api = service.api();
            assertThat(differences(recorded, api)).isEmpty();

            // The set has the same size and sum of ids as these rows, so no fingerprint tells them apart.
            List<Item> ours = IdShape.BIG_ENDIAN_NUMBER.rowsWithout(64, 41, 42);
            Exchange.between(ours, api.responder("/v1/sets/rows/reconcile"))
                    .assertFound(ours, IdShape.BIG_ENDIAN_NUMBER.rowsWithout(64, 40, 43));

            List<Question.Answered> ofRows = recorded.stream()
                    .filter(answered -> answered.question().path().equals("/v1/sets/rows/records"))
                    .toList();
            database.sql("DELETE FROM records WHERE id = decode(repeat('00', 32), 'hex')");
            assertThat(differences(ofRows, api))
                    .as("a lost record is noticed")
                    .singleElement()
                    .asString()
                    .contains("/body/records was");
        }
    }

    private static List<String> differences(List<Question.Answered> recorded, Api api) {
        return recorded.stream()
                .flatMap(answered -> answered.differences(answered.question().ask(api)))
                .toList();
    }
}
