package dev.negentropy.web.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.negentropy.testing.TestService;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;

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
}
