package dev.negentropy.peers.transport;

import static java.util.Objects.requireNonNull;

import dev.negentropy.client.CatalogRoutes;
import dev.negentropy.client.SetRoutes;
import dev.negentropy.client.http.TrafficListener;
import dev.negentropy.client.http.Transport;
import dev.negentropy.nostr.BoundedJson;
import dev.negentropy.nostr.InvalidInput;
import dev.negentropy.peers.definition.Peer;
import dev.negentropy.peers.definition.PeerTrust;
import dev.negentropy.peers.runs.PeerFailure;
import dev.negentropy.peers.runs.RunContext;
import dev.negentropy.peers.runs.RunCounter;
import dev.negentropy.sets.catalog.SetPattern;
import dev.negentropy.sets.store.SetName;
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
import tools.jackson.databind.node.MissingNode;

/** All traffic with one peer, over its own TLS. No redirect is followed, and every response is limited in size. */
public final class PeerHttpClient {

    /** For a message or a body. */
    static final int MAX_MESSAGE_BYTES = 32 << 20;

    public static final BoundedJson JSON = new BoundedJson(32);

    private final RunContext run;
    private final HttpClient http;

    public PeerHttpClient(RunContext run, HttpClient http) {
        this.run = run;
        this.http = http;
    }

    public static HttpClient clientFor(Peer peer) {
        return HttpClient.newBuilder()
                .version(HttpClient.Version.HTTP_1_1)
                .followRedirects(HttpClient.Redirect.NEVER)
                .sslContext(sslContext(peer.trust()))
                .build();
    }

    /** Gets the JSON document at the peer's URL. Any response but a 200 with JSON gives a missing node. */
    public JsonNode getDocument(String mediaType) {
        run.cancellation().check();
        HttpRequest request = HttpRequest.newBuilder(url("http", ""))
                .header("Accept", mediaType)
                .build();
        HttpResponse<Optional<byte[]>> response = run.await(
                http.sendAsync(request, head -> new BoundedBody(MAX_MESSAGE_BYTES)),
                () -> "GET " + request.uri().getPath());
        run.report()
                .count(
                        RunCounter.BYTES_IN,
                        response.body().map(bytes -> bytes.length).orElse(0));
        if (response.statusCode() != 200) {
            return MissingNode.getInstance();
        }
        try {
            return JSON.read(response.body()
                    .orElseThrow(
                            () -> PeerFailure.permanent("The peer's answer is over " + MAX_MESSAGE_BYTES + " bytes")));
        } catch (InvalidInput notJson) {
            return MissingNode.getInstance();
        }
    }

    /** Returns the routes of one of the peer's sets. */
    public SetRoutes set(SetName name) {
        return new SetRoutes(transport("/v1/sets/" + name.text()));
    }

    /** Returns the routes of the peer's catalog. */
    public CatalogRoutes catalog(SetPattern pattern) {
        return new CatalogRoutes(transport("/v1"), pattern.text());
    }

    private Transport transport(String path) {
        TrafficListener traffic = new TrafficListener() {
            @Override
            public void transferred(long bytesSent, long bytesReceived) {
                run.report().count(RunCounter.BYTES_OUT, bytesSent);
                run.report().count(RunCounter.BYTES_IN, bytesReceived);
            }

            @Override
            public void roundEnded() {
                run.report().count(RunCounter.ROUNDS, 1);
            }
        };
        Transport.Bounds bounds = new Transport.Bounds(run.timeout(), run.timeout(), MAX_MESSAGE_BYTES);
        return new Transport(
                http,
                url("http", path),
                requireNonNull(run.peer().json().token()),
                bounds,
                traffic,
                run.cancellation().future());
    }

    public PeerSocket openSocket() {
        PeerSocket socket = new PeerSocket(run);
        WebSocket.Builder builder = http.newWebSocketBuilder().connectTimeout(run.timeout());

        try {
            run.await(builder.buildAsync(url("ws", ""), socket), () -> "opening a WebSocket");
            return socket;
        } catch (PeerFailure failure) {
            socket.close();
            throw failure;
        }
    }

    /** Keeps the {@code s} of a secure scheme. */
    private URI url(String scheme, String path) {
        String base = run.peer().url().toString().replaceFirst("^(ws|http)", scheme);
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
