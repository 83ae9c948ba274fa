package dev.negentropy.client;

import static java.util.Objects.requireNonNull;

import dev.negentropy.index.TimeWindow;
import dev.negentropy.protocol.Storage;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.regex.Pattern;

/**
 * A set on a service. An instance is immutable, holds no connection, and may be shared by threads.
 *
 * <pre>{@code
 * RemoteSet orders = RemoteSet.at(URI.create("https://sync.example/v1/sets/orders"), token);
 * Difference difference = orders.reconcile(VectorStorage.of(items));
 * }</pre>
 */
public final class RemoteSet {

    private static final Pattern SET_URL = Pattern.compile("https?://[^?#@]+/v1/sets/[^/?#]+");
    private static final Pattern TOKEN = Pattern.compile("\\p{Graph}[\\p{Graph} ]*");
    private static final HttpClient SHARED_HTTP = HttpClient.newHttpClient();

    /** The first reply may have to wait for the set's index to load. */
    private static final Duration DEFAULT_TIMEOUT = Duration.ofMinutes(2);

    private final URI url;
    private final String token;
    private final HttpClient http;
    private final Duration timeout;
    private final TimeWindow window;

    private RemoteSet(URI url, String token, HttpClient http, Duration timeout, TimeWindow window) {
        this.url = url;
        this.token = token;
        this.http = requireNonNull(http, "http");
        this.timeout = requireNonNull(timeout, "timeout");
        this.window = requireNonNull(window, "window");
    }

    /**
     * Names a set, without connecting yet.
     *
     * @param url such as {@code https://sync.example/v1/sets/orders}
     * @param token sent as a bearer token
     * @throws IllegalArgumentException if either is malformed. The message repeats neither
     */
    public static RemoteSet at(URI url, String token) {
        if (!SET_URL.matcher(url.toString()).matches()) {
            throw new IllegalArgumentException("A set's URL is like https://sync.example/v1/sets/orders");
        }
        if (!TOKEN.matcher(token).matches()) {
            throw new IllegalArgumentException("A token must be printable ASCII, on one line");
        }
        return new RemoteSet(url, token, SHARED_HTTP, DEFAULT_TIMEOUT, TimeWindow.ALL);
    }

    /** Returns a copy that connects through this client, with its TLS settings, proxy and executor. */
    public RemoteSet withHttpClient(HttpClient http) {
        return new RemoteSet(url, token, http, timeout, window);
    }

    /** Returns a copy that waits this long to connect, and for each reply. The default is two minutes. */
    public RemoteSet withTimeout(Duration timeout) {
        if (timeout.isNegative() || timeout.isZero()) {
            throw new IllegalArgumentException("A timeout must be positive, not " + timeout);
        }
        return new RemoteSet(url, token, http, timeout, window);
    }

    /** Returns a copy that compares only the items within a window, on both sides. */
    public RemoteSet withWindow(TimeWindow window) {
        return new RemoteSet(url, token, http, timeout, window);
    }

    /**
     * Finds all the ids in which a storage differs from one snapshot of the set. There is never a partial result.
     *
     * @throws RefusedException if the service declines
     * @throws IOException if the connection fails, a reply is late, or a reply is malformed
     */
    public Difference reconcile(Storage local) throws IOException, InterruptedException {
        CompletableFuture<Difference> result = reconcileAsync(local);
        try {
            return result.get();
        } catch (ExecutionException e) {
            if (e.getCause() instanceof RuntimeException ofTheStorage) {
                throw ofTheStorage;
            }
            throw e.getCause() instanceof IOException failure ? failure : new IOException(e.getCause());
        } finally {
            result.cancel(false);
        }
    }

    /**
     * Does what {@link #reconcile} does without waiting for the network. The storage is read on the HTTP client's
     * threads, one at a time, and must not change until the end. Cancelling the result closes the connection.
     */
    public CompletableFuture<Difference> reconcileAsync(Storage local) {
        URI socket = URI.create(url.toString().replaceFirst("http", "ws") + "/socket?since="
                + Long.toUnsignedString(window.since()) + "&until=" + Long.toUnsignedString(window.until()));
        return new SocketExchange(window.of(local), timeout)
                .start(http.newWebSocketBuilder().header("Authorization", "Bearer " + token), socket);
    }

    @Override
    public String toString() {
        return url.toString();
    }
}
