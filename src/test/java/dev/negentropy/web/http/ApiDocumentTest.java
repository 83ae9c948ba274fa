package dev.negentropy.web.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.negentropy.testing.ApiContract;
import dev.negentropy.testing.TestService;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ApiDocumentTest {

    @Test
    void theCommittedDocumentIsTheOneServed() throws IOException {
        String served = TestService.shared()
                .api()
                .withToken(null)
                .get("/v3/api-docs.yaml")
                .ok()
                .body();
        Files.writeString(Path.of("target/openapi.yaml"), served);

        assertThat(Path.of("openapi.yaml"))
                .as("If the change is meant: cp target/openapi.yaml openapi.yaml")
                .usingCharset(UTF_8)
                .hasContent(served);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
        202 | application/json | {"type": "pending"}                            |
        200 | application/json | {"type": "pending"}                            | exists
        202 | text/plain       | {"type": "pending"}                            | text/plain
        202 | application/json | {"type": "paused"}                             | /state
        202 | application/json | {"type": "running"}                            | startedAt
        202 | application/json | {"type": "pending", "undocumented": 1}         | undocumented
        404 | application/problem+json | {"type": "pending"}                    | detail
        """)
    void theTestsCheckOfAnswersFindsWhatTheDocumentDoesNotAllow(int status, String type, String state, String breach) {
        ApiContract contract = new ApiContract(
                TestService.shared().api().get("/v3/api-docs").ok().body());
        String run = """
                {"id": "1", "peer": "eu", "trigger": "manual", "createdAt": "2026-03-04T05:06:07Z", "state": %s}""".formatted(state);

        Throwable found = catchThrowable(
                () -> contract.check("POST", "/v1/admin/peers/eu/runs", status, type, run.getBytes(UTF_8)));

        if (breach == null) {
            assertThat(found).isNull();
        } else {
            assertThat(found).isInstanceOf(AssertionError.class).hasMessageContaining(breach);
        }
    }
}
