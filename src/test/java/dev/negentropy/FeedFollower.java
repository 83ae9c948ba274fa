package dev.negentropy;

import static org.assertj.core.api.Assertions.assertThat;

import dev.negentropy.protocol.Id;
import dev.negentropy.testing.Api;
import dev.negentropy.testing.EventStream;
import dev.negentropy.testing.TestDatabase;
import java.io.UncheckedIOException;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.time.Instant;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.locks.LockSupport;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Follows a set's feed from its first change, and resumes at the other replica whenever it is cut off. */
final class FeedFollower implements Follower {

    private record Change(boolean added, Id id) {}

    private final String set;
    private final Queue<Change> changes = new ConcurrentLinkedQueue<>();
    private final CompletableFuture<Void> reading;
    private volatile Thread reader;
    private volatile String position;
    private volatile String lastActivity = "nothing";
    private volatile Stream<String> body = Stream.empty();
    private volatile boolean closed;

    /** The origin is the position at which the set was still empty. */
    FeedFollower(IntFunction<Api> replicas, int firstReplica, String set, String origin) {
        this.set = set;
        this.position = origin;
        this.reading = CompletableFuture.runAsync(
                () -> {
                    for (int attempt = firstReplica; !closed && resume(replicas.apply(attempt % 2)); attempt++) {
                        LockSupport.parkNanos(Duration.ofMillis(100).toNanos());
                    }
                },
                work -> {
                    reader = new Thread(work, "feed-follower");
                    reader.start();
                });
    }

    @Override
    public Supplier<Optional<Outcome>> comparisonWith(TestDatabase database) {
        List<String> rows = database.sql("""
                SELECT value FROM sets, LATERAL (
                    SELECT 0, version::text UNION ALL SELECT 1, encode(records.id, 'hex') FROM records WHERE set_id = sets.id
                ) AS version_then_ids (rank, value)
                WHERE name = '%s' ORDER BY rank""".formatted(set));
        int version = Integer.parseInt(rows.get(0));
        Set<Id> table = rows.stream().skip(1).map(Id::fromHex).collect(Collectors.toSet());
        return () -> {
            if (reading.isDone()) {
                reading.join();
                return Optional.of(Outcome.TOLD);
            }
            return changes.size() >= version && copyAt(version).equals(table)
                    ? Optional.of(Outcome.WHOLE)
                    : Optional.empty();
        };
    }

    @Override
    public void close() {
        closed = true;
        body.close();
    }

    /** A feed that has stalled in the service still sends heartbeats, unlike a connection that has. */
    @Override
    public String toString() {
        return "%d changes up to %s, and last %s. It waits in %s"
                .formatted(changes.size(), position, lastActivity, List.of(reader.getStackTrace()));
    }

    private void note(String activity) {
        lastActivity = activity + " at " + Instant.now();
    }

    private Set<Id> copyAt(int version) {
        Set<Id> copy = new HashSet<>();
        changes.stream()
                .limit(version)
                .forEach(change -> assertThat(change.added() ? copy.add(change.id()) : copy.remove(change.id()))
                        .as("%s is news", change)
                        .isTrue());
        return copy;
    }

    /** Reads until the feed ends. Returns false if it was told that it cannot resume. */
    private boolean resume(Api replica) {
        note("a request to port " + replica.port());
        try {
            HttpResponse<Stream<String>> response =
                    EventStream.request(replica, "/v1/sets/" + set + "/changes", "Last-Event-ID", position);
            try (Stream<String> lines = response.body()) {
                body = lines;
                note("the status " + response.statusCode());
                return response.statusCode() == 200
                        ? read(new EventStream(lines.peek(line -> note("the line '" + line + "'"))))
                        : isOutage(response.statusCode());
            }
        } catch (CompletionException | UncheckedIOException cutOff) {
            return true;
        }
    }

    private boolean read(EventStream feed) {
        for (EventStream.Event event = feed.next(); event != null && !closed; event = feed.next()) {
            if (event.name().equals("problem")) {
                return isOutage(event.data().get("status").asInt());
            }
            if (!event.name().equals("ready")) {
                changes.add(
                        new Change(event.name().equals("added"), event.item().id()));
            }
            position = event.id();
        }
        return true;
    }

    private static boolean isOutage(int status) {
        assertThat(status).as("the status that ends a feed").isIn(410, 503);
        return status == 503;
    }
}
