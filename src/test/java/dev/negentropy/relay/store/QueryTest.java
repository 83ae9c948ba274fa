package dev.negentropy.relay.store;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.negentropy.access.Visibility;
import dev.negentropy.nostr.Event;
import dev.negentropy.nostr.FilterJson;
import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.Items;
import dev.negentropy.relay.sql.EventSql;
import dev.negentropy.relay.sql.SqlBuilder;
import dev.negentropy.testing.Author;
import dev.negentropy.testing.NostrClient;
import dev.negentropy.testing.RelayTestBase;
import dev.negentropy.testing.TestService;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.Comparator;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.r2dbc.core.DatabaseClient;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

class QueryTest extends RelayTestBase {

    @Test
    void tagValuesMatchExactlyAndOnlyUnderTheirOwnName() {
        Event lower = alice.note(1, "t=ab");
        client.store(
                lower,
                alice.note(2, "t=a"),
                alice.note(3, "t=AB"),
                alice.note(4, "T=ab"),
                alice.note(5, "p=" + lower.id()));

        assertRelayHolds(alice.filter("\"#t\":[\"ab\"]"), lower);
        assertRelayHolds("{\"#e\":[\"" + lower.id() + "\"]}");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "{\"#d\":[]}",
                "{\"ids\":[]}",
                "{\"authors\":[]}",
                "{\"kinds\":[]}",
                "{\"since\":5,\"until\":4}",
                "{\"until\":-1}"
            })
    void aFilterThatAllowsNothingMatchesNothing(String filter) {
        client.store(alice.note(4, "d=x"));

        assertRelayHolds(filter);
    }

    @Test
    void aLimitTakesTheNewestThatMatchAndASubscriptionGetsAllOfTheLastSecond() {
        Event rare = alice.note(0, "t=" + bob.key());
        List<Event> tied = IntStream.range(0, 20)
                .mapToObj(i -> alice.event(500, 1, "" + i))
                .sorted(Comparator.comparing(Event::id))
                .toList();
        client.store(rare);
        client.store(alice.notes(1, 200));
        client.store(tied);

        assertThat(client.subscribe("a", alice.filter("\"limit\":5"))).isEqualTo(new NostrClient.Stored(tied, "more"));
        assertThat(client.subscribe("c", alice.filter("\"limit\":5", "\"since\":500")))
                .isEqualTo(new NostrClient.Stored(tied, "finish"));
        assertThat(api.post("/v1/events/query", alice.filter("\"limit\":5")).each("/events", "/id"))
                .hasSize(5);
        assertThat(client.subscribe("b", alice.filter("\"limit\":1", "\"#t\":[\"" + bob.key() + "\"]")))
                .isEqualTo(new NostrClient.Stored(List.of(rare), "finish"));
        client.assertSyncLists(alice.filter("\"limit\":5"), tied.subList(0, 5));
    }

    @Test
    void theResultLimitReportsMoreButNeverCutsAListOfIds() {
        List<Event> events = IntStream.range(0, 5001)
                .mapToObj(i -> alice.event(i == 0 ? 9 : 5, 1, "" + i))
                .toList();
        client.store(events);

        NostrClient.Stored capped = client.subscribe("a", alice.filter("\"limit\":9999"));
        assertThat(capped.events()).hasSize(5000);
        assertThat(capped.hint()).isEqualTo("more");
        assertThat(client.subscribe("b", alice.filter("\"until\":5")).hint()).isEqualTo("finish");
        assertThat(client.subscribe("tied", alice.filter("\"limit\":3"))).isEqualTo(capped);
        assertThat(client.query("{\"ids\":" + list(events.stream().map(Event::id)) + "}"))
                .hasSize(5001);
    }

    @Test
    void largeEventsAllArriveNewestFirst() {
        List<Event> events = IntStream.range(0, 12)
                .mapToObj(i -> alice.event(100 - i, 1, "x".repeat(i % 3 == 0 ? 10 : 700_000)))
                .toList();
        client.store(events);

        assertThat(client.query(alice.filter()).stream().map(Event::id))
                .isEqualTo(events.stream().map(Event::id).toList());
    }

    @Test
    void aThousandAuthorsOrTagValuesAreLookedUpByIndex() {
        Event event = alice.note(1, "p=" + alice.key());
        client.store(event);
        client.store(bob.notes(0, 500));
        String keys = list(Stream.concat(IntStream.range(0, 999).mapToObj(Items::id), Stream.of(alice.key())));

        for (Map.Entry<String, String> index :
                Map.of("authors", "events_by_author", "#p", "event_tags_pkey").entrySet()) {
            String filter = "{\"" + index.getKey() + "\":" + keys + ",\"kinds\":[1]}";
            assertRelayHolds(filter, event);
            assertThat(planOf(filter))
                    .contains(index.getValue())
                    .doesNotContain("Seq Scan", "events_by_kind", "events_by_time");
        }
    }

    @ParameterizedTest
    @CsvSource({"hex", "address", "text"})
    void sketchesOfTwoPartsMergeToThatOfTheWhole(String form) {
        String value = Map.of(
                        "hex", alice.key(), "address", "30023:" + alice.key() + ":x", "text", "topic " + alice.key())
                .get(form);
        String hex = form.equals("text") ? Id.sha256(value.getBytes(UTF_8)).toHex() : alice.key();
        int offset = 8 + Character.digit(hex.charAt(32), 16);
        List<Event> reactions = IntStream.range(0, 1500)
                .mapToObj(i -> Author.create().event(i, 7, "+", "q=" + value))
                .toList();
        client.store(reactions);
        int[] expected = new int[256];
        for (Event reaction : reactions) {
            byte[] key = reaction.pubkey().toBytes();
            int zeros = Long.numberOfLeadingZeros(ByteBuffer.wrap(key).getLong(offset + 1));
            expected[key[offset] & 0xFF] = Math.max(expected[key[offset] & 0xFF], zeros + 1);
        }

        JsonNode early = client.count("{\"#q\":[\"" + value + "\"],\"until\":999}");
        JsonNode late = client.count("{\"#q\":[\"" + value + "\"],\"since\":500}");

        byte[] first = HexFormat.of().parseHex(early.get("hll").asString());
        byte[] second = HexFormat.of().parseHex(late.get("hll").asString());
        int[] merged =
                IntStream.range(0, 256).map(i -> Math.max(first[i], second[i])).toArray();
        assertThat(List.of(early.get("count").asInt(), late.get("count").asInt()))
                .containsExactly(1000, 1000);
        assertThat(merged).isEqualTo(expected);
        double estimate = 0.7213
                / (1 + 1.079 / 256)
                * 256
                * 256
                / IntStream.of(merged)
                        .mapToDouble(register -> Math.pow(2, -register))
                        .sum();
        assertThat(estimate).isBetween(1500 * 0.7, 1500 * 1.3);
        assertThat(client.count(alice.filter()).has("hll")).isFalse();
    }

    private static String planOf(String filter) {
        SqlBuilder sql = new SqlBuilder();
        String query = new EventSql(sql, new Visibility(List.of()), Instant.now())
                .select(FilterJson.read(JsonMapper.shared().readTree(filter)).withLimit(500));
        return sql.on(TestService.shared().bean(DatabaseClient.class), "EXPLAIN " + query)
                .map(row -> row.get(0, String.class))
                .all()
                .collect(Collectors.joining("\n"))
                .block();
    }
}
