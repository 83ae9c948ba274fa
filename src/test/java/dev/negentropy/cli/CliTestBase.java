package dev.negentropy.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.negentropy.cli.terminal.Terminal;
import dev.negentropy.testing.Api;
import dev.negentropy.testing.TestService;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.io.TempDir;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** Runs commands in this JVM, on real files and the shared service. */
abstract class CliTestBase {

    final Api api = TestService.shared().api();
    final String service = "http://127.0.0.1:" + api.port();
    final Map<String, String> environment = new HashMap<>(Map.of("NEGENTROPY_TOKEN", api.token()));
    byte[] input = {};
    boolean interactive;

    @TempDir
    Path folder;

    record Execution(int status, String out, String err) {

        Execution exits(int expected) {
            assertThat(status).as(err).isEqualTo(expected);
            return this;
        }

        void fails(String... causes) {
            assertThat(exits(2).err).startsWith("negentropy: ").hasLineCount(1).contains(causes);
        }

        JsonNode json() {
            return JsonMapper.shared().readTree(out);
        }

        long traffic() {
            return json().requiredAt("/traffic/bytesSent").asLong()
                    + json().requiredAt("/traffic/bytesReceived").asLong();
        }
    }

    Execution run(String... args) {
        StringWriter out = new StringWriter();
        StringWriter err = new StringWriter();
        int status = Cli.run(
                new Terminal(
                        new ByteArrayInputStream(input),
                        new PrintWriter(out),
                        new PrintWriter(err),
                        environment,
                        interactive),
                args);
        assertThat(out + " " + err).doesNotContain(api.token());
        return new Execution(status, out.toString(), err.toString());
    }

    String file(String name, String content) throws IOException {
        return Files.write(folder.resolve(name), content.getBytes(UTF_8)).toString();
    }

    String newUrl() {
        return service + "/v1/sets/" + Api.newSetName();
    }

    /** Returns the URL of a new set of these records. */
    String set(String csv) {
        String url = newUrl();
        api.post(url.substring(service.length()) + "/records", Api.CSV, csv).ok();
        return url;
    }

    List<String> payloads(String url) {
        return api.get(url.substring(service.length()) + "/records").each("/records", "/payload");
    }

    static String orders(int from, int to) {
        return IntStream.range(from, to)
                .mapToObj(n -> n + ",order-" + n + "\n")
                .collect(Collectors.joining("", "timestamp,payload\n", ""));
    }
}
