package dev.negentropy.web.sets;

import static org.assertj.core.api.Assertions.assertThat;

import dev.negentropy.protocol.Items;
import dev.negentropy.testing.Api;
import dev.negentropy.testing.EventStream;
import dev.negentropy.testing.TestService;
import java.util.List;
import org.junit.jupiter.api.Test;

class ChangeFeedTest {

    private final Api api = TestService.shared().api();
    private final String set = api.newSet(Items.numbered(0, 3));
    private final String path = "/v1/sets/" + set + "/changes";

    @Test
    void tellsOfEveryLaterChangeAndOfNothingElse() {
        try (EventStream feed = new EventStream(api, path)) {
            assertThat(feed.next().name()).isEqualTo("ready");

            api.add(set, Items.numbered(2, 4)).ok();
            api.post("/v1/sets/" + set + "/records", Api.NDJSON, Api.ndjson(Items.numbered(10, 5000)) + "{")
                    .expect(400);
            api.remove(set, Items.numbered(0, 1)).ok();

            assertThat(feed.take(2).stream()
                            .map(event -> event.name() + " " + event.item().timestamp()))
                    .containsExactly("added 3", "deleted 0");
        }
    }

    @Test
    void resumesAfterAnyEventWithNoGapOrRepeat() {
        List<EventStream.Event> all;
        try (EventStream feed = new EventStream(api, path)) {
            feed.next();
            api.add(set, Items.numbered(3, 4503)).ok();
            all = feed.take(4500);
        }
        assertThat(all.stream().map(EventStream.Event::item).sorted().toList()).isEqualTo(Items.numbered(3, 4503));

        for (int seen : List.of(1, 1999, 2000, 4499)) {
            try (EventStream feed = new EventStream(
                    api, path, "Last-Event-ID", all.get(seen - 1).id())) {
                assertThat(feed.next().id()).isEqualTo(all.get(seen - 1).id());
                assertThat(feed.take(4500 - seen)).isEqualTo(all.subList(seen, 4500));
            }
        }
    }

    @Test
    void refusesToResumePastWhatWasTrimmed() {
        String position = position();
        api.add(set, Items.numbered(3, 4)).ok();
        api.add(set, Items.numbered(4, 5)).ok();
        TestService.shared()
                .database()
                .sql("DELETE FROM set_changes WHERE last_version = 4 AND set_id = "
                        + position.substring(0, position.indexOf('-')));

        api.get(path, "Last-Event-ID", position).problem(410, "changes_expired", "negentropy.change-log.retention");
    }

    @Test
    void refusesToResumeInASetThatWasMadeAgain() {
        String position = position();
        api.delete("/v1/sets/" + set).expect(204);
        api.add(set, Items.numbered(0, 10)).ok();

        api.get(path, "Last-Event-ID", position).problem(410, "changes_expired", "replaced");
        api.get(path, "Last-Event-ID", "x").problem(400, "invalid_request");
    }

    @Test
    void saysWhyItEndsWhenTheSetIsRemoved() {
        try (EventStream feed = new EventStream(api, path)) {
            feed.next();
            api.delete("/v1/sets/" + set).expect(204);

            EventStream.Event last = feed.next();
            assertThat(last.name()).isEqualTo("problem");
            assertThat(last.data().get("code").asString()).isEqualTo("set_not_found");
            assertThat(feed.next()).isNull();
        }
    }

    private String position() {
        try (EventStream feed = new EventStream(api, path)) {
            return feed.next().id();
        }
    }
}
