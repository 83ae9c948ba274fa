package dev.negentropy.compatibility;

import dev.negentropy.protocol.Exchange;
import dev.negentropy.protocol.Id;
import dev.negentropy.testing.Api;
import dev.negentropy.testing.EventStream;
import dev.negentropy.testing.NostrClient;
import dev.negentropy.testing.Reply;
import java.net.http.HttpRequest;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * A request that can be recorded, and made again of a later version.
 *
 * @param body for {@code FEED} the position to resume from, and for {@code REQ} and {@code SYNC} a filter
 */
record Question(String token, Verb verb, String path, String body) {

    /** A feed is followed up to the record with this timestamp, which is the last that was added. */
    static final long LAST_CHANGE = 999;

    enum Verb {
        GET,
        POST,
        /** Resumes a change feed. */
        FEED,
        /** Queries the relay, anonymously. */
        REQ,
        /** Reconciles the empty set with a set's index, or with the relay's. */
        SYNC
    }

    /** A question, and what a release answered. */
    record Answered(Question question, JsonNode answer) {

        /** Returns where another answer differs from this one. It may have more fields, but no other elements. */
        Stream<String> differences(JsonNode other) {
            return differences(question.verb + " " + question.path + " ", answer, other);
        }

        private static Stream<String> differences(String place, JsonNode expected, JsonNode actual) {
            if (expected.isObject() && actual.isObject()) {
                return expected.propertyStream()
                        .flatMap(field -> differences(
                                place + "/" + field.getKey(), field.getValue(), actual.path(field.getKey())));
            }
            if (expected.isArray() && actual.isArray() && expected.size() == actual.size()) {
                return IntStream.range(0, expected.size())
                        .boxed()
                        .flatMap(i -> differences(place + "/" + i, expected.get(i), actual.get(i)));
            }
            return expected.toString().equals(actual.toString())
                    ? Stream.empty()
                    : Stream.of(place + " was " + expected + " and is " + actual);
        }
    }

    JsonNode ask(Api service) {
        Api api = service.withToken(token);
        return switch (verb) {
            case GET, POST -> request(api);
            case FEED -> follow(api);
            case REQ -> {
                try (NostrClient client = new NostrClient(api)) {
                    yield JsonMapper.shared()
                            .valueToTree(client.query(body).stream()
                                    .map(event -> event.id().toHex())
                                    .toList());
                }
            }
            case SYNC -> {
                try (NostrClient client = new NostrClient(api)) {
                    Exchange found = Exchange.between(
                            List.of(), body.isEmpty() ? api.responder(path) : client.sync("all", body));
                    yield JsonMapper.shared()
                            .valueToTree(found.need().stream()
                                    .map(Id::toHex)
                                    .sorted()
                                    .toList());
                }
            }
        };
    }

    /** Of a refusal only the code is kept, since its wording may change. */
    private JsonNode request(Api api) {
        Reply reply = api.send(api.request(path, "Content-Type", Api.JSON)
                .method(verb.name(), HttpRequest.BodyPublishers.ofString(body)));
        ObjectNode answer = JsonMapper.shared().createObjectNode().put("status", reply.status());
        if (reply.status() >= 400) {
            return answer.put("code", reply.text("/code"));
        }
        JsonNode json = reply.json();
        // A keyed set's summary shows the service's clock.
        json.findParents("keyed").forEach(summary -> ((ObjectNode) summary).remove("time"));
        return answer.set("body", json);
    }

    private JsonNode follow(Api api) {
        ArrayNode changes = JsonMapper.shared().createArrayNode();
        try (EventStream feed = new EventStream(api, path, "Last-Event-ID", body)) {
            EventStream.Event event;
            do {
                event = feed.next();
                changes.addObject().set(event.name(), event.data());
            } while (!event.name().equals("problem")
                    && event.data().path("timestamp").asLong(0) != LAST_CHANGE);
        }
        return changes;
    }
}
