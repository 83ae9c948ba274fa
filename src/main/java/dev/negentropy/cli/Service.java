package dev.negentropy.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.negentropy.client.Difference;
import dev.negentropy.client.RemoteSet;
import dev.negentropy.protocol.Storage;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.Optional;
import tools.jackson.core.JacksonException;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.node.MissingNode;

/** Calls one service, and counts the traffic. Any answer but the one hoped for is a {@link Failure}. */
final class Service {

    static final String JSON = "application/json";
    static final String NDJSON = "application/x-ndjson";

    /** A first reconciliation waits for its index to load, and a write for those before it. */
    private static final Duration ANSWER_TIMEOUT = Duration.ofMinutes(15);

    /** Once an answer has begun, the service has only to read its next page. */
    private static final Duration STALL_TIMEOUT = Duration.ofMinutes(2);

    private static final int LONGEST_PROBLEM = 1 << 16;

    private final HttpClient http = HttpClient.newBuilder()
            .version(HttpClient.Version.HTTP_1_1)
            .connectTimeout(Duration.ofSeconds(15))
            .build();
    private final Address address;
    private final String token;
    private final Traffic traffic;
    private final Duration stallTimeout;

    Service(Address address, String token, Traffic traffic) {
        this(address, token, traffic, STALL_TIMEOUT);
    }

    Service(Address address, String token, Traffic traffic, Duration stallTimeout) {
        this.address = address;
        this.token = token;
        this.traffic = traffic;
        this.stallTimeout = stallTimeout;
    }

    /** Returns empty if the route names a set that does not exist. */
    Optional<JsonNode> find(String route) {
        HttpResponse<InputStream> response = send(request(route));
        if (response.statusCode() == 200) {
            return Optional.of(json(body(response)));
        }
        JsonNode problem = problem(response);
        if (problem.path("code").asString("").equals("set_not_found")) {
            return Optional.empty();
        }
        throw refused(response, problem);
    }

    JsonNode get(String route) {
        return json(call(request(route)));
    }

    InputStream download(String route, String type) {
        return call(request(route).header("Accept", type));
    }

    JsonNode post(String route, Object json) {
        return post(route, JSON, JsonMapper.shared().writeValueAsString(json));
    }

    JsonNode post(String route, String type, String body) {
        return json(call(posting(route, type, body.getBytes(UTF_8))));
    }

    void delete(String route) {
        bytes(call(request(route).DELETE()));
    }

    /** Sends one protocol message, and returns the reply. */
    byte[] exchange(String route, byte[] message) {
        traffic.addRounds(1);
        return bytes(call(posting(route, "application/octet-stream", message)));
    }

    Difference reconcile(String setRoute, Storage local) {
        Difference difference = waitFor(() -> RemoteSet.at(URI.create(address.service() + setRoute), token)
                .withHttpClient(http)
                .withTimeout(ANSWER_TIMEOUT)
                .reconcile(local));
        traffic.addRounds(difference.rounds());
        traffic.addBytes(difference.bytesSent(), difference.bytesReceived());
        return difference;
    }

    private HttpRequest.Builder request(String route) {
        return HttpRequest.newBuilder(URI.create(address.service() + route))
                .header("Authorization", "Bearer " + token)
                .timeout(ANSWER_TIMEOUT);
    }

    private HttpRequest.Builder posting(String route, String type, byte[] body) {
        traffic.addBytes(body.length, 0);
        return request(route).header("Content-Type", type).POST(BodyPublishers.ofByteArray(body));
    }

    private InputStream call(HttpRequest.Builder request) {
        HttpResponse<InputStream> response = send(request);
        if (response.statusCode() / 100 != 2) {
            throw refused(response, problem(response));
        }
        return body(response);
    }

    private HttpResponse<InputStream> send(HttpRequest.Builder request) {
        return waitFor(() -> http.send(request.build(), head -> new Download(stallTimeout)));
    }

    private InputStream body(HttpResponse<InputStream> response) {
        return new CountedStream(response.body(), count -> traffic.addBytes(0, count));
    }

    private byte[] bytes(InputStream body) {
        return waitFor(() -> {
            try (body) {
                return body.readAllBytes();
            }
        });
    }

    private JsonNode json(InputStream body) {
        try {
            return JsonMapper.shared().readTree(bytes(body));
        } catch (JacksonException e) {
            throw new Failure(address + ": The answer is not JSON. Is that the service's URL?");
        }
    }

    /** A proxy's error page is no problem document, and then the status must do. */
    private static JsonNode problem(HttpResponse<InputStream> response) {
        try (InputStream body = response.body()) {
            return JsonMapper.shared().readTree(body.readNBytes(LONGEST_PROBLEM));
        } catch (IOException | JacksonException e) {
            return MissingNode.getInstance();
        }
    }

    private Failure refused(HttpResponse<InputStream> response, JsonNode problem) {
        String detail = problem.path("detail").asString("The answer has the status " + response.statusCode());
        // The line is one of our request, which the person has never seen.
        return new Failure(address + ": " + detail.replaceFirst("^Line \\d+: ", ""));
    }

    private <T> T waitFor(Call<T> call) {
        try {
            return call.run();
        } catch (IOException e) {
            throw Failure.of(address, e);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new Failure("Interrupted");
        }
    }

    private interface Call<T> {
        T run() throws IOException, InterruptedException;
    }
}
