package dev.negentropy.testing;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.negentropy.nostr.Event;
import dev.negentropy.protocol.Exchange;
import dev.negentropy.protocol.Item;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.Base64;
import java.util.Collection;
import java.util.List;
import java.util.UUID;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A plain HTTP client of one service. */
public record Api(int port, String token) {

    public static final String JSON = "application/json";
    public static final String NDJSON = "application/x-ndjson";
    public static final String CSV = "text/csv";
    public static final String BINARY = "application/octet-stream";

    static final HttpClient HTTP =
            HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

    public static String newSetName() {
        return "set-" + UUID.randomUUID();
    }

    public static String ndjson(Collection<Item> items) {
        return items.stream()
                .map(item -> "{\"timestamp\":" + Long.toUnsignedString(item.timestamp()) + ",\"id\":\"" + item.id()
                        + "\"}\n")
                .collect(Collectors.joining());
    }

    public static String ids(Collection<Item> items) {
        return items.stream().map(item -> "\"" + item.id() + "\"").collect(Collectors.joining(",", "{\"ids\":[", "]}"));
    }

    public Api withToken(String other) {
        return new Api(port, other);
    }

    public HttpRequest.Builder request(String path, String... headers) {
        HttpRequest.Builder request = HttpRequest.newBuilder(URI.create("http://127.0.0.1:" + port + path));
        if (token != null) {
            request.header("Authorization", "Bearer " + token);
        }
        return headers.length == 0 ? request : request.headers(headers);
    }

    public Reply send(HttpRequest.Builder request) {
        Reply reply = new Reply(HTTP.sendAsync(request.build(), HttpResponse.BodyHandlers.ofByteArray())
                .join());
        ApiContract.check(reply);
        return reply;
    }

    /** Returns the status without waiting for the body, which may be endless. */
    public int status(HttpRequest.Builder request) {
        HttpResponse<Stream<String>> response = HTTP.sendAsync(request.build(), HttpResponse.BodyHandlers.ofLines())
                .join();
        response.body().close();
        return response.statusCode();
    }

    /** Sends a request with a NIP-98 proof in place of the token. */
    public Reply signed(Event proof, String method, String path, String type, String body) {
        String authorization = "Nostr " + Base64.getEncoder().encodeToString(proof.toJson());
        return send(withToken(null)
                .request(path, "Authorization", authorization, "Content-Type", type)
                .method(method, HttpRequest.BodyPublishers.ofString(body)));
    }

    public Reply get(String path, String... headers) {
        return send(request(path, headers));
    }

    public Reply delete(String path) {
        return send(request(path).DELETE());
    }

    public Reply put(String path, String json) {
        return send(request(path, "Content-Type", JSON).PUT(HttpRequest.BodyPublishers.ofString(json)));
    }

    public Reply post(String path, String json) {
        return post(path, JSON, json);
    }

    public Reply post(String path, String type, String body) {
        return post(path, type, body.getBytes(UTF_8));
    }

    public Reply post(String path, String type, byte[] body) {
        return send(request(path, "Content-Type", type).POST(HttpRequest.BodyPublishers.ofByteArray(body)));
    }

    public Reply add(String set, Collection<Item> items) {
        return post("/v1/sets/" + set + "/records", NDJSON, ndjson(items));
    }

    public Reply remove(String set, Collection<Item> items) {
        return post("/v1/sets/" + set + "/records/delete", ids(items));
    }

    /** Creates a set of the items under a new name. */
    public String newSet(Collection<Item> items) {
        String set = newSetName();
        add(set, items).ok();
        return set;
    }

    /** Opens a session and returns its path. */
    public String openSession(String set) {
        return "/v1/sessions/"
                + post("/v1/sessions", "{\"set\":\"" + set + "\"}").expect(201).text("/id");
    }

    /** Returns a responder that posts each message to a path. */
    public UnaryOperator<byte[]> responder(String path) {
        return message -> post(path, BINARY, message).ok().response().body();
    }

    /** Reconciles with no items, and so asserts that the set's index holds exactly these. */
    public void assertIndexHolds(String set, Collection<Item> items) {
        Exchange.between(List.of(), responder("/v1/sets/" + set + "/reconcile")).assertFound(List.of(), items);
    }

    /** Sends a request as it is written, whole or not, and leaves the connection to the caller. */
    public Socket sendRaw(String line, String headers, String body) throws IOException {
        Socket socket = new Socket(InetAddress.getLoopbackAddress(), port());
        String request = "%s HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer %s\r\n%s\r\n\r\n%s";
        socket.getOutputStream()
                .write(request.formatted(line, token(), headers, body).getBytes(UTF_8));
        return socket;
    }
}
