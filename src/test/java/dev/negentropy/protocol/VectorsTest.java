package dev.negentropy.protocol;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import dev.negentropy.index.LiveIndex;
import dev.negentropy.index.VectorStorage;
import java.io.IOException;
import java.io.InputStream;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

class VectorsTest {

    private static final Map<String, Function<List<Item>, Storage>> STORAGES = Map.of(
            "vector",
            VectorStorage::of,
            "live index",
            items -> LiveIndex.empty().with(items),
            "list",
            ListStorage::of);

    static Stream<Arguments> transcripts() throws IOException {
        return cases("transcripts.json");
    }

    static Stream<Arguments> truncatedFrames() throws IOException {
        return cases("truncated-frames.json");
    }

    @ParameterizedTest(name = "{0}, {1}")
    @MethodSource("transcripts")
    void writesTheSameBytesAsTheReference(JsonNode vector, Function<List<Item>, Storage> storage) {
        Exchange exchange = runExactly(vector, storage);

        assertThat(exchange.messages()).hasSize(vector.get("messages").asInt());
        assertThat(exchange.transcript()).hasSize(vector.get("bytes").asInt());
        assertThat(Id.sha256(exchange.transcript()).toHex())
                .isEqualTo(vector.get("sha256").asString());
        if (vector.has("hex")) {
            assertThat(exchange.messages().stream().map(HexFormat.of()::formatHex))
                    .containsExactlyElementsOf(vector.get("hex")
                            .valueStream()
                            .map(JsonNode::asString)
                            .toList());
        }
    }

    @ParameterizedTest(name = "{0}, {1}")
    @MethodSource("truncatedFrames")
    void findsWhatTheReferenceLosesToAFullFrame(JsonNode vector, Function<List<Item>, Storage> storage) {
        Exchange exchange = runExactly(vector, storage);

        assertThat(exchange.have())
                .hasSizeGreaterThan(vector.get("referenceFindsOnly").asInt());
    }

    private static Exchange runExactly(JsonNode vector, Function<List<Item>, Storage> storage) {
        List<Item> clientItems = items(vector, vector.get("client"));
        List<Item> serverItems = items(vector, vector.get("server"));
        Negentropy client = new Negentropy(
                storage.apply(clientItems), vector.at("/client/frameSizeLimit").asInt());
        Negentropy server = new Negentropy(
                storage.apply(serverItems), vector.at("/server/frameSizeLimit").asInt());

        Exchange exchange = Exchange.between(client, server::respond);

        exchange.assertFound(clientItems, serverItems);
        assertThat(exchange.have()).hasSize(vector.get("have").asInt());
        assertThat(exchange.need()).hasSize(vector.get("need").asInt());
        return exchange;
    }

    /** A side holds every item but each {@code lacksEvery}-th, and those from {@code lacksFrom} on. */
    private static List<Item> items(JsonNode vector, JsonNode side) {
        long base = Long.parseUnsignedLong(vector.get("base").asString());
        int perTick = vector.get("perTick").asInt();
        long step = vector.get("step").asLong();
        int lacksEvery = side.path("lacksEvery").asInt(0);
        return IntStream.range(
                        0,
                        side.has("lacksFrom")
                                ? side.get("lacksFrom").asInt()
                                : vector.get("count").asInt())
                .filter(i -> lacksEvery == 0
                        || i % lacksEvery != side.get("lacksOffset").asInt())
                .mapToObj(i -> new Item(base + i / perTick * step, Items.id(i)))
                .toList();
    }

    private static Stream<Arguments> cases(String file) throws IOException {
        try (InputStream json = VectorsTest.class.getResourceAsStream("/vectors/" + file)) {
            return JsonMapper.shared().readTree(json).valueStream().flatMap(vector -> {
                String name = vector.has("name") ? vector.get("name").asString() : vector.get("count") + " items";
                return STORAGES.entrySet().stream()
                        .map(storage ->
                                arguments(Named.of(name, vector), Named.of(storage.getKey(), storage.getValue())));
            });
        }
    }
}
