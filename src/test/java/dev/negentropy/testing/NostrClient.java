package dev.negentropy.testing;

import static org.assertj.core.api.Assertions.assertThat;

import dev.negentropy.nostr.Event;
import dev.negentropy.nostr.EventJson;
import dev.negentropy.nostr.Kinds;
import dev.negentropy.protocol.Exchange;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** A plain Nostr client with blocking calls. A reply other than the one expected fails the test. */
public final class NostrClient implements AutoCloseable {

    private final TestSocket socket;
    private final String url;
    private final List<String> challenges = new ArrayList<>();

    public NostrClient(Api api) {
        this.socket = new TestSocket(api.withToken(null), "/");
        this.url = "ws://127.0.0.1:" + api.port();
    }

    public TestSocket socket() {
        return socket;
    }

    /** Returns the challenges received so far. */
    public List<String> challenges() {
        return challenges;
    }

    public void send(String verb, String id, String... rest) {
        socket.send(Stream.concat(Stream.of('"' + verb + '"', '"' + id + '"'), Stream.of(rest))
                .collect(Collectors.joining(",", "[", "]")));
    }

    public void send(Event event) {
        socket.send("[\"EVENT\"," + Author.json(event) + "]");
    }

    /** Returns the next message that is not a challenge. */
    public JsonNode next() {
        while (true) {
            JsonNode message = JsonMapper.shared().readTree(socket.receive());
            if (!message.get(0).asString().equals("AUTH")) {
                return message;
            }
            challenges.add(message.get(1).asString());
        }
    }

    public JsonNode expect(String verb, String id) {
        JsonNode message = next();
        assertThat(message.get(0).asString() + " " + message.get(1).asString())
                .as(message::toString)
                .isEqualTo(verb + " " + id);
        return message;
    }

    public Event expectEvent(String subscription) {
        return EventJson.read(expect("EVENT", subscription).get(2));
    }

    /** Returns the OK's flag and text, such as {@code true duplicate: ...}. */
    public String publish(Event event) {
        send(event);
        return ok(event);
    }

    public String ok(Event event) {
        JsonNode ok = expect("OK", event.id().toHex());
        return (ok.get(2).asBoolean() + " " + ok.get(3).asString()).strip();
    }

    /** Publishes without waiting for each answer, and asserts that every event is new and accepted. */
    public void store(Collection<Event> events) {
        events.forEach(this::send);
        Set<String> unanswered =
                events.stream().map(event -> event.id().toHex()).collect(Collectors.toCollection(HashSet::new));
        while (!unanswered.isEmpty()) {
            JsonNode ok = next();
            assertThat(unanswered.remove(ok.get(1).asString())
                            && ok.get(2).asBoolean()
                            && ok.get(3).asString().isEmpty())
                    .as(ok::toString)
                    .isTrue();
        }
    }

    public void store(Event... events) {
        store(List.of(events));
    }

    public String authenticate(Author author) {
        return authenticate(author, url);
    }

    public String authenticate(Author author, String relayUrl) {
        return answer(author.event(
                Instant.now().getEpochSecond(),
                Kinds.CLIENT_AUTH,
                "",
                "relay=" + relayUrl,
                "challenge=" + challenge()));
    }

    public String answer(Event proof) {
        socket.send("[\"AUTH\"," + Author.json(proof) + "]");
        return ok(proof);
    }

    public String challenge() {
        if (challenges.isEmpty()) {
            // A relay with nothing to hide challenges only when it has a reason to.
            publish(Author.create().note(1, "-"));
        }
        return challenges.get(0);
    }

    /** Subscribes, and returns the stored events. */
    public Stored subscribe(String id, String... filters) {
        send("REQ", id, filters);
        List<Event> events = new ArrayList<>();
        for (JsonNode message = next(); ; message = next()) {
            assertThat(message.get(1).asString()).as(message::toString).isEqualTo(id);
            if (!message.get(0).asString().equals("EVENT")) {
                assertThat(message.get(0).asString()).as(message::toString).isEqualTo("EOSE");
                return new Stored(events, message.at("/2/0").asString());
            }
            events.add(EventJson.read(message.get(2)));
        }
    }

    public List<Event> query(String... filters) {
        Stored stored = subscribe("query", filters);
        send("CLOSE", "query");
        return stored.events();
    }

    /** Returns the reason for which a REQ is refused. */
    public String refusal(String... filters) {
        send("REQ", "refused", filters);
        return expect("CLOSED", "refused").get(2).asString();
    }

    public JsonNode count(String... filters) {
        send("COUNT", "count", filters);
        return expect("COUNT", "count").get(2);
    }

    /** Returns a responder that opens a reconciliation with its first message, and goes on with the rest. */
    public UnaryOperator<byte[]> sync(String id, String filter) {
        AtomicBoolean opened = new AtomicBoolean();
        return message -> {
            String hex = '"' + HexFormat.of().formatHex(message) + '"';
            if (opened.getAndSet(true)) {
                send("NEG-MSG", id, hex);
            } else {
                send("NEG-OPEN", id, filter, hex);
            }
            return HexFormat.of().parseHex(expect("NEG-MSG", id).get(2).asString());
        };
    }

    /** Reconciles with no events, and so asserts that the filter's index holds exactly these. */
    public void assertSyncLists(String filter, Collection<Event> events) {
        Exchange.between(List.of(), sync("all", filter)).assertFound(List.of(), Author.items(events));
    }

    /** Holds queries, counts and reconciliations alike to one answer. */
    public void assertHolds(String filter, Collection<Event> events) {
        assertThat(query(filter)).containsExactlyInAnyOrderElementsOf(events);
        assertThat(count(filter).get("count").asInt()).isEqualTo(events.size());
        assertSyncLists(filter, events);
    }

    /** Asserts that nothing is waiting to be read, by making sure that the answer to a new question comes next. */
    public void assertQuiet() {
        assertThat(query("{\"ids\":[]}")).isEmpty();
    }

    @Override
    public void close() {
        socket.close();
    }

    public record Stored(List<Event> events, String hint) {}
}
