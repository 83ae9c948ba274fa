package dev.negentropy.relay.spam;

import static org.assertj.core.api.Assertions.assertThat;

import dev.negentropy.nostr.Event;
import dev.negentropy.nostr.Kinds;
import dev.negentropy.protocol.Items;
import dev.negentropy.testing.Admin;
import dev.negentropy.testing.Api;
import dev.negentropy.testing.Author;
import dev.negentropy.testing.FrameSocket;
import dev.negentropy.testing.NostrClient;
import dev.negentropy.testing.Reply;
import dev.negentropy.testing.TestService;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** The relay also has NIP-67 and compression off. */
class SpamTest {

    private static final int DIFFICULTY = 2;
    private static final String ALLOWED = "/v1/admin/moderation/allowed-pubkeys";

    private static TestService service;

    private final Api api = service.api();
    private final NostrClient client = new NostrClient(api);
    private final Author alice = Author.create();
    private final Author bob = Author.create();

    @BeforeAll
    static void start() {
        service = TestService.start(
                "negentropy.relay.spam.author-rate=20",
                "negentropy.relay.spam.author-quota=20000B",
                "negentropy.relay.spam.min-pow=" + DIFFICULTY,
                "negentropy.relay.spam.inbox-kinds=1059",
                "negentropy.relay.disabled-nips=67",
                "negentropy.relay.compression=false");
    }

    @AfterAll
    static void stop() {
        service.close();
    }

    @AfterEach
    void disconnect() {
        client.close();
    }

    @Test
    void theDescriptionTellsWhatIsInForce() {
        Reply description = api.get("/");

        assertThat(Stream.of(
                                "min_pow_difficulty",
                                "max_author_events_per_minute",
                                "max_author_bytes",
                                "inbox_kinds/0",
                                "restricted_writes")
                        .map(name -> description.text("/limitation/" + name)))
                .containsExactly("2", "20", "20000", "1059", "true");
        assertThat(description.json().get("supported_nips").toString()).contains("11,13", "62,70");
    }

    @Test
    void whatIsSwitchedOffIsNotUsed() throws IOException {
        client.send("REQ", "r", alice.filter());

        assertThat(client.next().toString()).isEqualTo("[\"EOSE\",\"r\"]");
        try (FrameSocket socket = new FrameSocket(api, "permessage-deflate")) {
            assertThat(socket.extensions()).isEmpty();
        }
    }

    @Test
    void tooLittleWorkIsRefusedAsIsALuckyIdWithALowerTarget() {
        Event lazy = withZeros(DIFFICULTY - 1, n -> alice.event(n, 1, ""));
        Event lucky = withZeros(DIFFICULTY, n -> alice.signer().sign(n, 1, List.of(List.of("nonce", "0", "1")), ""));

        assertThat(Stream.of(lazy, lucky).map(client::publish))
                .allMatch(ok -> ok.startsWith("false pow: The event's difficulty is 1"));
        client.store(withZeros(DIFFICULTY, n -> alice.signer().sign(n, 1, List.of(List.of("nonce", "0", "2")), "")));
        new Admin(api).publish(lazy);
    }

    @Test
    void onlyNewEventsCountTowardsAnAuthorsRate() {
        List<Event> notes =
                IntStream.range(0, 21).mapToObj(i -> mined(alice, i, 1, "")).toList();
        client.store(notes.get(0));
        IntStream.range(0, 25)
                .forEach(i -> assertThat(client.publish(notes.get(0))).startsWith("true duplicate:"));
        client.store(notes.subList(1, 20));

        assertThat(client.publish(notes.get(20)))
                .startsWith("false rate-limited:")
                .contains("author-rate");
        client.store(
                mined(bob, 1, 1, ""),
                mined(alice, 30, Kinds.DELETION, "", "e=" + notes.get(0).id()));
    }

    @Test
    void theQuotaIsExactAndFollowsReplacementsAndDeletions() {
        List<Event> held = new ArrayList<>(IntStream.range(0, 10)
                .mapToObj(i -> mined(alice, i, 1, "x".repeat(1000)))
                .toList());
        held.add(mined(alice, 1, 0, "x".repeat(1000)));
        held.forEach(client::store);
        int room = 20_000
                - held.stream().mapToInt(event -> event.toJson().length).sum()
                - mined(alice, 20, 1, "").toJson().length;

        assertThat(client.publish(mined(alice, 20, 1, "x".repeat(room + 1))))
                .startsWith("false blocked:")
                .contains("author-quota");
        Event large = mined(alice, 20, 1, "x".repeat(room));
        client.store(large);
        client.store(mined(alice, 2, 0, "y".repeat(1000)), mined(alice, 2, 20_000, "not stored"));
        assertThat(client.publish(mined(alice, 3, 0, "y".repeat(1001)))).startsWith("false blocked:");
        assertThat(client.publish(mined(alice, 21, Kinds.DELETION, "", "e=" + Items.id(1))))
                .startsWith("false blocked:");

        client.store(mined(alice, 21, Kinds.DELETION, "", "e=" + large.id()));
        client.store(mined(alice, 22, 1, ""));
        assertThat(
                        service.database()
                                .sql(
                                        "SELECT bytes - (SELECT sum(octet_length(json)) FROM events WHERE pubkey = u.pubkey) FROM author_usage u"))
                .containsOnly("0");
    }

    @Test
    void anAllowListTakesWhatIsAddressedToItsKeysAndLetsAnyoneDeleteTheirOwn() {
        Event earlier = mined(bob, 1, 1, "");
        client.store(earlier);
        api.post(ALLOWED, "{\"value\":\"" + alice.key() + "\"}").ok();
        try {
            client.store(mined(bob, 2, Kinds.GIFT_WRAP, "", "p=" + alice.key()));
            assertThat(Stream.of(
                                    mined(bob, 3, Kinds.GIFT_WRAP, "", "p=" + bob.key()),
                                    mined(bob, 3, 1, "", "p=" + alice.key()),
                                    mined(bob, 3, Kinds.DELETION, "", "e=" + Items.id(1)))
                            .map(client::publish))
                    .allMatch(ok -> ok.startsWith("false auth-required:"));

            client.store(withZeros(0, n -> bob.deletion(n, "e=" + earlier.id())));
            assertThat(client.query(bob.filter("\"kinds\":[1]"))).isEmpty();
            client.store(withZeros(0, n -> bob.event(n, Kinds.VANISH, "", "relay=ALL_RELAYS")));
        } finally {
            api.delete(ALLOWED + "?value=" + alice.key()).expect(204);
        }
    }

    /** Its nonce has a fixed length, so its size depends only on the arguments. */
    private static Event mined(Author author, long createdAt, int kind, String content, String... tags) {
        return withZeros(
                DIFFICULTY,
                n -> author.event(
                        createdAt,
                        kind,
                        content,
                        Stream.concat(Stream.of(tags), Stream.of("nonce=" + (1000 + n)))
                                .toArray(String[]::new)));
    }

    private static Event withZeros(int zeros, IntFunction<Event> attempt) {
        return IntStream.iterate(0, n -> n + 1)
                .mapToObj(attempt)
                .filter(event -> (event.id().toBytes()[0] & 0xFF) >> (7 - zeros) == 1)
                .findFirst()
                .orElseThrow();
    }
}
