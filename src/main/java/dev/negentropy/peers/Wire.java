package dev.negentropy.peers;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.negentropy.nostr.BoundedJson;
import dev.negentropy.nostr.InvalidInput;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.net.http.WebSocket;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** All traffic with one peer, over its own TLS. No redirect is followed, and no answer is taken without a bound. */
final class Wire {

    /** For a message or a body. */
    static final int MOST_BYTES = 32 << 20;

    /** For what a peer's error says. */
    private static final int LONGEST_DETAIL = 300;

    static final BoundedJson JSON = new BoundedJson(32);

    private final Job job;
    private final HttpClient http;

    /** An answer whose body is absent if it was too long to take. */
    record Answer(int status, Optional<byte[]> body) {

        JsonNode json() {
            return JSON.read(
                    body.orElseThrow(() -> PeerFailure.lasting("The peer's answer is over " + MOST_BYTES + " bytes")));
        }

        /** Returns the body of a success, and fails for any other answer. */
        JsonNode success() {
            if (status / 100 != 2) {
                throw refusal(
                        status, body.map(bytes -> new String(bytes, UTF_8)).orElse(""));
            }
            return json();
        }
    }

    Wire(Job job, HttpClient http) {
        this.job = job;
        this.http = http;
    }

    static HttpClient clientFor(Peer peer) {
        return HttpClient.newBuilder()
                .version(HttpClient.Version.HTTP_1_1)
                .followRedirects(HttpClient.Redirect.NEVER)
                .sslContext(peer.trust().sslContext())
                .build();
    }

    static PeerFailure refusal(int status, String body) {
        String detail;
        try {
            detail = JSON.read(body.getBytes(UTF_8)).path("detail").asString("");
        } catch (InvalidInput notAProblem) {
            detail = "";
        }
        String reason = "The peer answered " + status + (status / 100 == 3 ? ", and redirects are not followed" : "")
                + (detail.isEmpty() ? "" : ": " + printable(detail));
        return status == 429 || status / 100 == 5 ? PeerFailure.passing(reason) : PeerFailure.lasting(reason);
    }

    /** Makes a peer's words fit for a log line and a text column. */
    static String printable(String text) {
        return text.substring(0, Math.min(text.length(), LONGEST_DETAIL))
                .replaceAll("[\\p{Cc}\\p{Cs}\\p{Zl}\\p{Zp}]", " ");
    }

    Answer get(String path, String accept) {
        return send(request(path).header("Accept", accept), 0);
    }

    Answer send(String method, String path, Object json) {
        byte[] body = JsonMapper.shared().writeValueAsBytes(json);
        return send(
                request(path)
                        .header("Content-Type", "application/json")
                        .method(method, HttpRequest.BodyPublishers.ofByteArray(body)),
                body.length);
    }

    private Answer send(HttpRequest.Builder request, int sentBytes) {
        job.checkNotStopped();
        HttpRequest built = request.build();
        HttpResponse<Optional<byte[]>> response = job.await(
                http.sendAsync(built, head -> new BoundedBody(MOST_BYTES)),
                () -> built.method() + " " + built.uri().getPath());
        job.count(Count.BYTES_OUT, sentBytes);
        job.count(Count.BYTES_IN, response.body().map(bytes -> bytes.length).orElse(0));
        return new Answer(response.statusCode(), response.body());
    }

    /** Starts a request whose body has no end, and hands over its pieces as they come. */
    CompletableFuture<?> stream(String path, Consumer<Optional<byte[]>> pieces) {
        return http.sendAsync(
                request(path).header("Accept", "text/event-stream").build(), head -> {
                    if (head.statusCode() != 200) {
                        throw refusal(head.statusCode(), "");
                    }
                    return HttpResponse.BodySubscribers.ofByteArrayConsumer(pieces);
                });
    }

    PeerSocket socket(String path) {
        PeerSocket socket = new PeerSocket(job);
        WebSocket.Builder builder = http.newWebSocketBuilder().connectTimeout(job.timeout());
        authorization().ifPresent(value -> builder.header("Authorization", value));
        try {
            job.await(builder.buildAsync(url("ws", path), socket), () -> "opening a WebSocket");
            return socket;
        } catch (PeerFailure failure) {
            socket.close();
            throw failure;
        }
    }

    private HttpRequest.Builder request(String path) {
        HttpRequest.Builder request = HttpRequest.newBuilder(url("http", path));
        authorization().ifPresent(value -> request.header("Authorization", value));
        return request;
    }

    private Optional<String> authorization() {
        return Optional.ofNullable(job.peer().json().token()).map(token -> "Bearer " + token);
    }

    /** Keeps the {@code s} of a secure scheme. */
    private URI url(String scheme, String path) {
        String base = job.peer().url().toString().replaceFirst("^(ws|http)", scheme);
        return URI.create(path.isEmpty() ? base : base.replaceFirst("/$", "") + path);
    }
}
