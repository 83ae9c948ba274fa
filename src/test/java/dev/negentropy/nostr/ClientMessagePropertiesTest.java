package dev.negentropy.nostr;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.negentropy.protocol.Mutations;
import dev.negentropy.testing.Author;
import dev.negentropy.testing.RandomEvents;
import java.util.List;
import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import tools.jackson.databind.json.JsonMapper;

class ClientMessagePropertiesTest {

    private final ClientMessageParser parser = new ClientMessageParser(new BoundedJson(32));

    @Property(tries = 200, seed = "1")
    void aFilterSurvivesBeingWrittenAndRead(@ForAll long seed) {
        RandomEvents events = new RandomEvents(new Random(seed), List.of(0, 1, 65_535));
        Event event = events.event();
        Filter filter = events.filter();

        assertThat(parse("[\"REQ\",\"a\"," + RandomEvents.json(filter) + "]"))
                .isEqualTo(new ClientMessage.Subscribe("a", List.of(filter)));
        assertThat(parse("[\"EVENT\"," + Author.json(event) + "]")).isEqualTo(new ClientMessage.Publish(event));
    }

    @Property(tries = 100, seed = "2")
    void aMutatedMessageIsReadOrDescribedAndNoChangedEventVerifies(@ForAll long seed) {
        Random random = new Random(seed);
        RandomEvents events = new RandomEvents(random, List.of(1, 30_000));
        Event event = events.event();
        String filter = RandomEvents.json(events.filter());
        List<String> valid = List.of(
                "[\"EVENT\"," + Author.json(event) + "]",
                "[\"REQ\",\"a\"," + filter + ",{\"limit\":1,\"since\":1.5e3}]",
                "[\"NEG-OPEN\",\"a\",[" + filter + "],\"6100000200\"]",
                "[\"CLOSE\",\"a\"]");

        for (int i = 0; i < 300; i++) {
            ClientMessage message = parser.parse(
                    Mutations.of(random, valid.get(i % valid.size()).getBytes(UTF_8)));

            if (message instanceof ClientMessage.Malformed malformed) {
                assertThat(JsonMapper.shared()
                                .readTree(RelayMessages.closed(
                                        malformed.awaited().map(Awaited::id).orElse(""), malformed.reason()))
                                .get(2)
                                .asString())
                        .isEqualTo(malformed.reason())
                        .isNotBlank();
            } else if (message instanceof ClientMessage.Publish publish
                    && !publish.event().equals(event)) {
                assertThatThrownBy(publish.event()::verify).isInstanceOf(InvalidInput.class);
            }
        }
    }

    private ClientMessage parse(String text) {
        return parser.parse(text.getBytes(UTF_8));
    }
}
