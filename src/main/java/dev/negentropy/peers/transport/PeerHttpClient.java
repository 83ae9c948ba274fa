package dev.negentropy.peers.transport;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.negentropy.client.SetRoutes;
import dev.negentropy.client.http.TrafficListener;
import dev.negentropy.client.http.Transport;
import dev.negentropy.nostr.BoundedJson;
import dev.negentropy.peers.definition.Peer;
import dev.negentropy.peers.definition.PeerTrust;
import dev.negentropy.peers.runs.PeerFailure;
import dev.negentropy.peers.runs.RunContext;
import dev.negentropy.peers.runs.RunCounter;
import dev.negentropy.sets.SetName;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.net.http.WebSocket;
import java.security.GeneralSecurityException;
import java.util.Optional;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManager;
import tools.jackson.databind.JsonNode;

/** All traffic with one peer, over its own TLS. No redirect is followed, and no answer is taken without a bound. */
public final class PeerHttpClient {

    /** For a message or a body. */
    static final int MOST_BYTES = 32 << 20;

    public static final BoundedJson JSON = new BoundedJson(32);

    private final RunContext job;
    private final HttpClient http;

    /** An answer whose body is absent if it was too long to take. */
    public record Answer(int status, Optional<byte[]> body) {

        public JsonNode json() {
            return JSON.read(
                    body.orElseThrow(() -> PeerFailure.lasting("The peer's answer is over " + MOST_BYTES + " bytes")));
        }

        /** Returns the body of a success, and fails for any other answer. */
        JsonNode success() {
            if (status / 100 != 2) {
                throw PeerFailure.ofAnswer(
                        status, body.map(bytes -> new String(bytes, UTF_8)).orElse(""));
            }
            return json();
        }
    }

    public PeerHttpClient(RunContext job, HttpClient http) {
        this.job = job;
        this.http = http;
    }

    public static HttpClient clientFor(Peer peer) {
        return HttpClient.newBuilder()
                .version(HttpClient.Version.HTTP_1_1)
                .followRedirects(HttpClient.Redirect.NEVER)
                .sslContext(sslContext(peer.trust()))
                .build();
    }

    public Answer get(String path, String accept) {
        return send(request(path).header("Accept", accept));
    }

    /** Returns the routes of one of the peer's sets. */
    public SetRoutes set(SetName name) {
        TrafficListener traffic = new TrafficListener() {
            @Override
            public void transferred(long bytesSent, long bytesReceived) {
                job.count(RunCounter.BYTES_OUT, bytesSent);
                job.count(RunCounter.BYTES_IN, bytesReceived);
            }

            @Override
            public void roundEnded() {
                job.count(RunCounter.ROUNDS, 1);
            }
        };
        Transport.Bounds bounds = new Transport.Bounds(job.timeout(), job.timeout(), MOST_BYTES);
        return new SetRoutes(new Transport(
                http,
                url("http", "/v1/sets/" + name.text()),
                requireNonNull(job.peer().json().token()),
                bounds,
                traffic,
                job.stopped()));
    }

    private Answer send(HttpRequest.Builder request) {
        job.checkNotStopped();
        HttpRequest built = request.build();
        HttpResponse<Optional<byte[]>> response = job.await(
                http.sendAsync(built, head -> new BoundedBody(MOST_BYTES)),
                () -> built.method() + " " + built.uri().getPath());

        job.count(
                RunCounter.BYTES_IN, response.body().map(bytes -> bytes.length).orElse(0));
        return new Answer(response.statusCode(), response.body());
    }

    public PeerSocket socket(String path) {
        PeerSocket socket = new PeerSocket(job);
        WebSocket.Builder builder = http.newWebSocketBuilder().connectTimeout(job.timeout());

        try {
            job.await(builder.buildAsync(url("ws", path), socket), () -> "opening a WebSocket");
            return socket;
        } catch (PeerFailure failure) {
            socket.close();
            throw failure;
        }
    }

    private HttpRequest.Builder request(String path) {
        return HttpRequest.newBuilder(url("http", path));
    }

    /** Keeps the {@code s} of a secure scheme. */
    private URI url(String scheme, String path) {
        String base = job.peer().url().toString().replaceFirst("^(ws|http)", scheme);
        return URI.create(path.isEmpty() ? base : base.replaceFirst("/$", "") + path);
    }

    private static SSLContext sslContext(PeerTrust trust) {
        try {
            SSLContext context = SSLContext.getInstance("TLS");
            context.init(
                    null, trust.isPinned() ? new TrustManager[] {new PinningTrustManager(trust.pins())} : null, null);
            return context;
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException("Every JDK must provide TLS", e);
        }
    }
}
