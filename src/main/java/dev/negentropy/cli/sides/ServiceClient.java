package dev.negentropy.cli.sides;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.negentropy.cli.terminal.CommandFailure;
import dev.negentropy.client.SetRoutes;
import dev.negentropy.client.http.Answer;
import dev.negentropy.client.http.Transport;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.time.Duration;
import tools.jackson.core.JacksonException;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** Calls one service, and counts the traffic. Any answer but the one hoped for is a {@link CommandFailure}. */
public final class ServiceClient {

    /** A first reconciliation waits for its index to load, and a write for those before it. Once an answer has begun, the service has only to read its next page. */
    private static final Transport.Bounds BOUNDS =
            new Transport.Bounds(Duration.ofMinutes(15), Duration.ofMinutes(2), Transport.Bounds.ANY_BODY);

    private final HttpClient http = HttpClient.newBuilder()
            .version(HttpClient.Version.HTTP_1_1)
            .connectTimeout(Duration.ofSeconds(15))
            .build();
    private final ServiceUrl address;
    private final String token;
    private final Traffic traffic;

    public ServiceClient(ServiceUrl address, String token, Traffic traffic) {
        this.address = address;
        this.token = token;
        this.traffic = traffic;
    }

    /** Returns the routes of the set that the address names. */
    public SetRoutes set() {
        return new SetRoutes(transport(address.setRoute()));
    }

    public JsonNode get(String route) {
        return json(call(() -> transport(route).send("GET", "")));
    }

    public JsonNode post(String route, Object json) {
        return postJson(route, JsonMapper.shared().writeValueAsString(json));
    }

    public JsonNode postJson(String route, String json) {
        return json(call(() -> transport(route).send("POST", "", Transport.JSON, json.getBytes(UTF_8))));
    }

    public void delete(String route) {
        call(() -> transport(route).send("DELETE", ""));
    }

    /** Sends one protocol message, and returns the reply. */
    public byte[] exchange(String route, byte[] message) {
        return call(() -> transport(route).send("POST", "", "application/octet-stream", message));
    }

    private Transport transport(String route) {
        return new Transport(http, URI.create(address.service() + route), token, BOUNDS, traffic);
    }

    private byte[] call(CommandFailure.Call<Answer> request) {
        return CommandFailure.naming(address, () -> {
            Answer answer = request.run();
            if (!answer.isSuccess()) {
                throw new IOException(answer.problem().detail());
            }
            return answer.bytes();
        });
    }

    private JsonNode json(byte[] body) {
        try {
            return JsonMapper.shared().readTree(body);
        } catch (JacksonException e) {
            throw new CommandFailure(address + ": The answer is not JSON. Is that the service's URL?");
        }
    }
}
