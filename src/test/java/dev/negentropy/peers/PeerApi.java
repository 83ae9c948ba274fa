package dev.negentropy.peers;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.negentropy.testing.Api;
import java.time.Duration;
import java.util.UUID;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;

/** One peer of a service, through the admin API. Its schedule is stopped unless a test says otherwise. */
public record PeerApi(Api api, String id) implements AutoCloseable {

    static final String PLAINTEXT = "\"tls\":{\"mode\":\"plaintext\"}";

    /** Defines a peer with the given fields. */
    public static PeerApi define(Api api, String... fields) {
        PeerApi peer = new PeerApi(api, "peer-" + UUID.randomUUID());
        String schedule =
                Stream.of(fields).anyMatch(field -> field.contains("\"interval\"")) ? "" : "\"enabled\":false,";
        api.put(peer.path(), "{" + schedule + String.join(",", fields) + "}").expect(201);
        return peer;
    }

    public static String relay(int port, String direction, String filter) {
        return "\"url\":\"ws://127.0.0.1:%d\",\"direction\":\"%s\",\"filters\":[%s],%s"
                .formatted(port, direction, filter, PLAINTEXT);
    }

    public static String sets(Api other, String direction, String set) {
        return "\"url\":\"http://127.0.0.1:%d\",\"direction\":\"%s\",\"sets\":[\"%s\"],\"token\":\"%s\",%s"
                .formatted(other.port(), direction, set, other.token(), PLAINTEXT);
    }

    /** Writes an outcome's type and its counts that are not zero, such as {@code succeeded incomplete rejected=1}. */
    public static String brief(JsonNode outcome) {
        String type = outcome.get("type").asString() + (outcome.has("incomplete") ? " incomplete" : "");
        return Stream.of("received", "accepted", "duplicate", "rejected", "sent", "deleted", "missing")
                .filter(count -> outcome.get(count).asLong() != 0)
                .map(count -> " " + count + "=" + outcome.get(count))
                .collect(Collectors.joining("", type, ""));
    }

    public String path() {
        return "/v1/admin/peers/" + id;
    }

    /** Asks for a run, and returns its path. */
    public String start() {
        return path() + "/runs/" + api.post(path() + "/runs", "").expect(202).text("/id");
    }

    /** Waits for a run to end, and returns its state. */
    public JsonNode settled(String run) {
        return await().pollInterval(Duration.ofMillis(20))
                .atMost(Duration.ofMinutes(1))
                .until(
                        () -> api.get(run).ok().json().get("state"),
                        state -> state.get("type").asString().equals("settled"));
    }

    /** Runs it now, and asserts its outcome. */
    public JsonNode run(String expected, String... inReason) {
        JsonNode outcome = settled(start()).get("outcome");
        assertThat(brief(outcome)).as(outcome::toString).matches(expected);
        Stream.of(inReason)
                .forEach(part -> assertThat(outcome.path("reason").asString("")).contains(part));
        return outcome;
    }

    public JsonNode status() {
        return api.get(path()).ok().json().get("status");
    }

    /** Waits until the live link is open, and the run that it asked for has ended. */
    public void awaitFollowing() {
        await().atMost(Duration.ofSeconds(30))
                .until(() -> status().get("following").asBoolean() && status().has("lastSuccess"));
    }

    @Override
    public void close() {
        api.delete(path()).expect(204);
    }
}
