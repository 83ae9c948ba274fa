package dev.negentropy.cli;

import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import java.io.IOException;
import java.io.InputStream;
import java.io.PrintWriter;
import java.io.Writer;
import java.time.Duration;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.netty.DisposableServer;
import reactor.netty.http.server.HttpServer;

/** Against a service whose set has two records, and whose export goes wrong after the first. */
class BrokenDownloadTest {
    private static final String SUMMARY = "{\"size\":2,\"bytes\":82,\"checksum\":\"%s\"}".formatted("ab".repeat(32));

    static Stream<Arguments> endings() {
        return Stream.of(
                arguments(Mono.never(), Duration.ofMillis(500), "Nothing more came"),
                arguments(Mono.error(new IOException("On purpose")), Duration.ofMinutes(1), "The connection was lost"),
                arguments(Mono.empty(), Duration.ofMinutes(1), "It has 1 of 2 records"));
    }

    @ParameterizedTest
    @MethodSource("endings")
    void aPartIsNeverTakenForTheWhole(Mono<Void> ending, Duration patience, String cause) {
        DisposableServer server = HttpServer.create()
                .host("127.0.0.1")
                .route(routes -> routes.get(
                                "/v1/sets/s", (request, response) -> response.sendString(Mono.just(SUMMARY)))
                        .get(
                                "/v1/sets/s/records",
                                (request, response) -> response.sendString(Flux.just("{\"payload\":\"a\"}\n")
                                                .hide())
                                        .then(ending)))
                .bindNow();
        try {
            Address address = Address.parse("127.0.0.1:" + server.port() + "/v1/sets/s");
            PrintWriter nowhere = new PrintWriter(Writer.nullWriter());
            SetSide set = new SetSide(
                    address,
                    new Service(address, "token", new Traffic(), patience),
                    new Terminal(InputStream.nullInputStream(), nowhere, nowhere, Map.of(), false));

            assertThatThrownBy(() -> set.forEach(record -> {}))
                    .isInstanceOf(Failure.class)
                    .hasMessageContaining(cause);
        } finally {
            server.disposeNow();
        }
    }
}
