package dev.negentropy.client;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.Items;
import dev.negentropy.records.SetRecord;
import dev.negentropy.sync.Direction;
import dev.negentropy.sync.RecordStore;
import java.io.IOException;
import java.net.URI;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.netty.DisposableServer;
import reactor.netty.http.server.HttpServer;

/** Against a service whose set has two records, and whose list of them goes wrong. */
class BrokenAnswersTest {

    private static final String SUMMARY = "{\"size\":2,\"bytes\":82,\"checksum\":\"%s\"}".formatted("ab".repeat(32));
    private static final String FIRST = "{\"records\":[{\"timestamp\":\"1\",\"id\":\"" + Items.id(1) + "\"}";
    private static final Duration LONG = Duration.ofMinutes(1);

    static Stream<Arguments> answers() {
        return Stream.of(
                arguments(FIRST, Mono.never(), Duration.ofSeconds(2), "Nothing more came"),
                arguments(FIRST, Mono.error(new IOException("On purpose")), LONG, "The connection was lost"),
                arguments(FIRST, Mono.empty(), LONG, "not JSON"),
                arguments(FIRST + "]}", Mono.empty(), LONG, "sent 1 of its 2 records"),
                arguments(FIRST + "],\"next\":\"more\"}", Mono.empty(), LONG, "do not advance"),
                arguments(
                        "{\"records\":[{\"timestamp\":\"1\",\"id\":\"12\"}]}", Mono.empty(), LONG, "no valid field id"),
                arguments("[".repeat(100_000), Mono.empty(), LONG, "not JSON"));
    }

    @ParameterizedTest(name = "{3}")
    @MethodSource("answers")
    void aPartIsNeverTakenForTheWhole(String body, Mono<Void> ending, Duration timeout, String cause) {
        DisposableServer server = HttpServer.create()
                .host("127.0.0.1")
                .route(routes -> routes.get(
                                "/v1/sets/s", (request, response) -> response.sendString(Mono.just(SUMMARY)))
                        .get(
                                "/v1/sets/s/records",
                                (request, response) -> response.sendString(
                                                Flux.just(body).hide())
                                        .then(ending)))
                .bindNow();
        try {
            RemoteSet set = RemoteSet.at(URI.create("http://127.0.0.1:" + server.port() + "/v1/sets/s"), "token")
                    .withTimeout(timeout);
            Map<Id, SetRecord> copy = new HashMap<>();

            assertThatThrownBy(() -> set.sync(RecordStore.of(copy), Direction.MIRROR))
                    .isInstanceOf(IOException.class)
                    .hasMessageContaining(cause);
            assertThat(copy).isEmpty();
        } finally {
            server.disposeNow();
        }
    }
}
