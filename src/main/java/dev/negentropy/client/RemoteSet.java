package dev.negentropy.client;

import static java.util.Objects.requireNonNull;

import dev.negentropy.client.http.TrafficListener;
import dev.negentropy.client.http.Transport;
import dev.negentropy.index.TimeWindow;
import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.Storage;
import dev.negentropy.records.SetRecord;
import dev.negentropy.sync.DeleteLimit;
import dev.negentropy.sync.Direction;
import dev.negentropy.sync.RecordCursor;
import dev.negentropy.sync.RecordStore;
import dev.negentropy.sync.Repair;
import dev.negentropy.sync.StoreSide;
import dev.negentropy.sync.SyncException;
import dev.negentropy.sync.SyncListener;
import dev.negentropy.sync.SyncOptions;
import dev.negentropy.sync.SyncResult;
import dev.negentropy.sync.side.Side;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.regex.Pattern;

/**
 * A set on a service. An instance is immutable, holds no connection, and may be shared by threads. A method that is interrupted throws an {@link java.io.InterruptedIOException}, unless it declares {@link InterruptedException}.
 *
 * <pre>{@code
 * RemoteSet orders = RemoteSet.at(URI.create("https://sync.example/v1/sets/orders"), token);
 * orders.add(List.of(SetRecord.of(System.currentTimeMillis(), "order-17,shipped".getBytes(UTF_8))));
 *
 * Map<Id, SetRecord> copy = new HashMap<>();
 * orders.sync(RecordStore.of(copy), Direction.MIRROR);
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
     * Creates a client of one set, without connecting yet.
     *
     * @param url the set's URL, such as {@code https://sync.example/v1/sets/orders}
     * @param token an API key, a JWT or the admin token, which is sent as a bearer token
     * @return a client with the default timeout and no window
     * @throws IllegalArgumentException if the URL or the token is malformed. The message contains neither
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

    /**
     * Chooses the HTTP client. By default all instances share one that has the JDK's settings.
     *
     * @param http the client whose TLS settings, proxy and executor to use
     * @return a copy that connects through it
     */
    public RemoteSet withHttpClient(HttpClient http) {
        return new RemoteSet(url, token, http, timeout, window);
    }

    /**
     * Sets how long to wait to connect, and for each reply.
     *
     * @param timeout two minutes by default
     * @return a copy with that timeout
     * @throws IllegalArgumentException if the timeout is zero or negative
     */
    public RemoteSet withTimeout(Duration timeout) {
        if (timeout.isNegative() || timeout.isZero()) {
            throw new IllegalArgumentException("A timeout must be positive, not " + timeout);
        }
        return new RemoteSet(url, token, http, timeout, window);
    }

    /**
     * Restricts {@link #reconcile} and {@link #reconcileAsync} to a span of timestamps, on both sides.
     *
     * @param window {@link TimeWindow#ALL} by default. With any other, {@code sync} throws
     *     {@link IllegalStateException}
     * @return a copy with that window
     */
    public RemoteSet withWindow(TimeWindow window) {
        return new RemoteSet(url, token, http, timeout, window);
    }

    /**
     * Finds all the ids in which a storage differs from one snapshot of the set. It changes neither side, does not
     * compare payloads, and never gives a partial result.
     *
     * <pre>{@code
     * Difference difference = orders.reconcile(VectorStorage.of(localItems));
     * List<SetRecord> missingHere = orders.fetch(difference.need());
     * }</pre>
     *
     * @param local the caller's items, which must not change during the call
     * @return the ids that only one side has
     * @throws RefusedException if the service refuses the request
     * @throws IOException if the connection fails, a reply times out, or a reply is malformed
     * @throws InterruptedException if the thread is interrupted, which also closes the connection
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
     * Does what {@link #reconcile} does without blocking on the network.
     *
     * @param local the caller's items, which must not change until the result is complete. They are read on this thread
     *     and then on the HTTP client's, never concurrently
     * @return the difference, or the exception that {@code reconcile} would throw. Cancelling it closes the connection
     */
    public CompletableFuture<Difference> reconcileAsync(Storage local) {
        return new Reconciliation(window.of(local)).over(routes().openSocket(window));
    }

    /** Adds records, creating the set if need be, as a keyed one if they are {@linkplain SetRecord#version versions of keys}. Up to 10,000 records or 2 MiB are one transaction. A longer list takes several, so a failure can leave some stored. Adding them again is safe.
     *
     * @param records in any order
     * @return how many were new, and how many were there already
     * @throws RefusedException with the code {@code record_conflict} if an id is there with another timestamp or payload
     * @throws IOException if the connection fails */
    public WriteResult add(Collection<SetRecord> records) throws IOException {
        return routes().addAll(records, batch -> {});
    }

    /** Downloads records.
     *
     * @param ids any number of them
     * @return the records that the set holds, in the order asked
     * @throws IOException if the service declines, or the connection fails */
    public List<SetRecord> fetch(Collection<Id> ids) throws IOException {
        List<SetRecord> records = new ArrayList<>();
        RecordCursor.overIds(side(false), ids.stream().distinct().toList()).forEach(records::add);
        return records;
    }

    /** Looks a key up in a keyed set.
     *
     * @param key as it was written
     * @return its latest version, unless it is absent or deleted
     * @throws IOException if the service declines, or the connection fails */
    public Optional<SetRecord> get(String key) throws IOException {
        return routes().get(key);
    }

    /** Deletes records, up to 10,000 in each transaction.
     *
     * @param ids those that the set does not hold are ignored
     * @return how many were deleted
     * @throws IOException if the service declines, or the connection fails */
    public WriteResult delete(Collection<Id> ids) throws IOException {
        return routes().deleteAll(List.copyOf(ids));
    }

    /** Deletes some records and then adds others, in one transaction, creating the set if need be. No reader finds a replaced record absent.
     *
     * @param delete to change a record, put its id here
     * @param add and its new version here
     * @return how many were deleted and added
     * @throws RefusedException if the service declines, and then nothing has changed
     * @throws IOException if the connection fails, and then all has changed or nothing. Calling again is safe */
    public WriteResult replace(Collection<Id> delete, Collection<SetRecord> add) throws IOException {
        return routes().replace(delete, add);
    }

    /** Follows the set's changes from now on. A sync that starts after this returns leaves no gap.
     *
     * @return the feed, which the caller closes
     * @throws IOException if the service declines, or the connection fails */
    public ChangeFeed follow() throws IOException {
        return routes().follow(null);
    }

    /** Follows the set's changes from where an earlier feed got to.
     *
     * @param position from {@link ChangeFeed#position} or {@link Change#position}
     * @return the feed, which the caller closes
     * @throws RefusedException with the code {@code changes_expired} if the service cannot give every change since then
     * @throws IOException if the connection fails */
    public ChangeFeed follow(String position) throws IOException {
        return routes().follow(requireNonNull(position, "position"));
    }

    /** Does what {@link #sync(RecordStore, Direction, DeleteLimit)} does, with no limit on deletions.
     *
     * @param store our side
     * @param direction which way records move
     * @return what was done
     * @throws IOException as that method does */
    public SyncResult sync(RecordStore store, Direction direction) throws IOException {
        return sync(store, direction, DeleteLimit.NONE);
    }

    /** Brings a store and the set in step, and verifies the result. However it fails, every record that both had is still there, old or new.
     *
     * @param store our side. The set is theirs, and is created if records move to it
     * @param direction which way records move
     * @param limit how many records a mirror may delete
     * @return what was done
     * @throws SyncException if a guard refuses the deletions, or the sides cannot be made as the direction promises
     * @throws IOException if the service declines, the connection fails, or the store does
     * @throws IllegalStateException if this has a window */
    public SyncResult sync(RecordStore store, Direction direction, DeleteLimit limit) throws IOException {
        if (!window.equals(TimeWindow.ALL)) {
            throw new IllegalStateException("A sync covers the whole set, and cannot have a window");
        }
        SyncOptions options = SyncOptions.unattended(limit, SyncListener.NONE);
        return new Repair(new StoreSide("the store", store), side(direction.pushes()), direction, options)
                .run()
                .requireNoConflicts();
    }

    @Override
    public String toString() {
        return url.toString();
    }

    private Side side(boolean mayBeAbsent) {
        return routes().asSide(url.toString(), mayBeAbsent);
    }

    private SetRoutes routes() {
        return new SetRoutes(new Transport(
                http,
                url,
                token,
                new Transport.Bounds(timeout, timeout, Transport.Bounds.ANY_BODY),
                TrafficListener.NONE));
    }
}
