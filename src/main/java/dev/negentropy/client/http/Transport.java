package dev.negentropy.client.http;

import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse;
import java.net.http.HttpTimeoutException;
import java.net.http.WebSocket;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;

/** Sends requests to the routes under one URL, with a bearer token. An instance is safe for threads. Its methods block. */
public final class Transport {

    public static final String JSON = "application/json";

    private final HttpClient http;
    private final URI base;
    private final String token;
    private final Bounds bounds;
    private final TrafficListener traffic;
    private final CompletableFuture<?> cancelled;

    /** Whether the service has said that it takes compressed requests (RFC 7694), which the first release does not. */
    private volatile boolean takesGzip;

    /** Timeouts, and the size limit of an answer.
     *
     * @param answer the longest wait for an answer to begin
     * @param stall the longest wait for more of it
     * @param bodyBytes the longest body or message to take */
    public record Bounds(Duration answer, Duration stall, int bodyBytes) {

        /** For a service that the caller chose and trusts. A payload can be a quarter of this. */
        public static final int ANY_BODY = 1 << 30;
    }

    public Transport(HttpClient http, URI base, String token, Bounds bounds, TrafficListener traffic) {
        this(http, base, token, bounds, traffic, new CompletableFuture<>());
    }

    /** Creates a transport whose waits all fail once {@code cancelled} completes. */
    public Transport(
            HttpClient http,
            URI base,
            String token,
            Bounds bounds,
            TrafficListener traffic,
            CompletableFuture<?> cancelled) {
        this.http = http;
        this.base = base;
        this.token = token;
        this.bounds = bounds;
        this.traffic = traffic;
        this.cancelled = cancelled;
    }

    public Bounds bounds() {
        return bounds;
    }

    public TrafficListener traffic() {
        return traffic;
    }

    /** Sends a request that has no body. */
    public Answer send(String method, String route) throws IOException {
        return exchange(request(route).method(method, BodyPublishers.noBody()));
    }

    public Answer send(String method, String route, String type, byte[] body) throws IOException {
        return send(request(route), method, type, body);
    }

    /** Posts JSON, compressed if the service has said that it takes that. */
    public Answer upload(String route, byte[] json) throws IOException {
        return takesGzip && json.length >= Gzip.MIN_BYTES
                ? send(request(route).header("Content-Encoding", Gzip.CODING), "POST", JSON, Gzip.compress(json))
                : send("POST", route, JSON, json);
    }

    /** Starts a GET whose body has no end. The caller closes it. The headers are names and values in turn. */
    public HttpResponse<InputStream> stream(String route, Duration silence, String... headers) throws IOException {
        return start(request(route).headers(headers), silence);
    }

    /** Reads a response to its end. */
    public Answer read(HttpResponse<InputStream> response) throws IOException {
        try (InputStream download = response.body();
                InputStream body = Gzip.decoded(response)) {
            byte[] bytes = body.readNBytes(bounds.bodyBytes());
            // The download is read to its very end too, since closing it early would close the connection.
            boolean whole = body.read() < 0 && download.read() < 0;
            return new Answer(response.statusCode(), whole ? Optional.of(bytes) : Optional.empty());
        }
    }

    /** Starts to open a WebSocket, and does not wait. */
    public CompletableFuture<WebSocket> openSocket(String route, WebSocket.Listener listener) {
        return http.newWebSocketBuilder()
                .header("Authorization", "Bearer " + token)
                .connectTimeout(bounds.answer())
                .buildAsync(URI.create(base.toString().replaceFirst("http", "ws") + route), listener);
    }

    /** Waits for an answer, and cancels it if the wait fails. */
    public <T> T await(CompletableFuture<T> answer) throws IOException {
        try {
            CompletableFuture.anyOf(answer, cancelled).get(bounds.answer().toNanos(), TimeUnit.NANOSECONDS);
            if (!answer.isDone()) {
                throw new IOException("The request was cancelled");
            }
            return answer.get();
        } catch (TimeoutException e) {
            throw timedOut();
        } catch (ExecutionException e) {
            throw e.getCause() instanceof IOException failure ? failure : new IOException(e.getCause());
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException("Interrupted");
        } finally {
            answer.cancel(true);
        }
    }

    public HttpTimeoutException timedOut() {
        return new HttpTimeoutException(
                "No reply came within " + bounds.answer().toMillis() + " ms");
    }

    @Override
    public String toString() {
        return base.toString();
    }

    private Answer send(HttpRequest.Builder request, String method, String type, byte[] body) throws IOException {
        traffic.transferred(body.length, 0);
        return exchange(request.header("Content-Type", type).method(method, BodyPublishers.ofByteArray(body)));
    }

    private Answer exchange(HttpRequest.Builder request) throws IOException {
        HttpResponse<InputStream> response = start(request.header("Accept-Encoding", Gzip.CODING), bounds.stall());
        if (Gzip.isNamedIn(response, "Accept-Encoding")) {
            takesGzip = true;
        }
        return read(response);
    }

    private HttpRequest.Builder request(String route) {
        return HttpRequest.newBuilder(URI.create(base + route))
                .version(HttpClient.Version.HTTP_1_1)
                .header("Authorization", "Bearer " + token);
    }

    private HttpResponse<InputStream> start(HttpRequest.Builder request, Duration stall) throws IOException {
        if (cancelled.isDone()) {
            throw new IOException("The request was cancelled");
        }
        return await(http.sendAsync(
                request.build(), head -> new Download(stall, cancelled, count -> traffic.transferred(0, count))));
    }
}
