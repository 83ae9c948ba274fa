package dev.negentropy.web.relay;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.negentropy.nostr.Event;
import dev.negentropy.protocol.Items;
import dev.negentropy.testing.Api;
import dev.negentropy.testing.Author;
import dev.negentropy.testing.NostrClient;
import dev.negentropy.testing.Reply;
import dev.negentropy.testing.TestService;
import java.net.http.WebSocketHandshakeException;
import java.util.List;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;

class EventRoutesTest {

    private final Api api = TestService.shared().api();
    private final Author alice = Author.create();

    @Test
    void eventsArePublishedQueriedAndCountedAsOnTheSocket() {
        List<Event> notes = alice.notes(0, 4500);

        Reply published = api.post(
                "/v1/events", Api.NDJSON, notes.stream().map(Author::json).collect(Collectors.joining("\n")));

        assertThat(published.ok().each("/results", "/id"))
                .isEqualTo(notes.stream().map(note -> note.id().toHex()).toList());
        assertThat(published.each("/results", "/accepted")).containsOnly("true");
        api.post("/v1/events/query", alice.filter("\"limit\":1"))
                .is("{\"events\":[" + Author.json(notes.get(4499)) + "],\"more\":true}");
        api.post("/v1/events/query", "[" + alice.filter("\"kinds\":[2]") + "]").is("{\"events\":[],\"more\":false}");
        api.post("/v1/events/count", alice.filter()).is("{\"count\":4500}");
    }

    @Test
    void eachEventOfAListHasItsOwnResultButASingleOneIsAProblem() {
        String good = Author.json(alice.note(1));
        String forged = good.replace("\"content\":\"\"", "\"content\":\"x\"");

        Reply list = api.post("/v1/events", "[" + good + "," + forged + ",7,null," + good + "]")
                .ok();

        assertThat(list.each("/results", "/message").stream().map(message -> message.replaceAll(":.*", "")))
                .containsExactly("", "invalid", "invalid", "invalid", "duplicate");
        api.post("/v1/events", forged).problem(400, "invalid_event", "hash");
        assertThat(api.post("/v1/events", good).ok().text("/results/0/accepted"))
                .isEqualTo("true");
    }

    @Test
    void nothingIsPublishedFromABrokenBody() {
        api.post("/v1/events", Api.NDJSON, Author.json(alice.note(1)) + "\n{")
                .problem(400, "invalid_request", "Line 2");
        api.post("/v1/events/query", "{\"search\":\"x\"}").problem(400, "invalid_request", "\"search\"");
        api.post("/v1/sessions", "{\"filter\":{\"kinds\":1}}").problem(400, "invalid_request", "kinds");
        api.post("/v1/sessions", "{\"filter\":{},\"set\":\"a\"}").problem(400, "invalid_request", "either");

        api.post("/v1/events/count", alice.filter()).is("{\"count\":0}");
    }

    @Test
    void theRelayCanBeSwitchedOff() {
        try (TestService service = TestService.start("negentropy.relay.enabled=false")) {
            Api off = service.api();

            off.get("/", "Accept", "application/nostr+json").problem(404, "not_found");
            off.post("/v1/events/query", "{}").problem(404, "not_found");
            off.post("/v1/sessions", "{\"filter\":{}}").problem(403, "blocked", "negentropy.relay.enabled");
            assertThatThrownBy(() -> new NostrClient(off)).hasCauseInstanceOf(WebSocketHandshakeException.class);
            off.assertIndexHolds(off.newSet(Items.numbered(0, 3)), Items.numbered(0, 3));
        }
    }
}
