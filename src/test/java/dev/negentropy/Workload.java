package dev.negentropy;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.negentropy.nostr.Event;
import dev.negentropy.protocol.Exchange;
import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.Item;
import dev.negentropy.protocol.Items;
import dev.negentropy.testing.Api;
import dev.negentropy.testing.Author;
import dev.negentropy.testing.EventStream;
import dev.negentropy.testing.NostrClient;
import dev.negentropy.testing.Reply;
import dev.negentropy.testing.TestDatabase;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.concurrent.locks.LockSupport;
import java.util.function.IntFunction;

/** Clients that write, delete, sync and follow through two replicas, and remember what they were promised. */
final class Workload implements AutoCloseable {

    private static final String SET = "faults";
    private static final int BATCH = 5;

    private final IntFunction<Api> replicas;
    private final Author author = Author.create();
    private final List<Thread> threads = new ArrayList<>();
    private final Queue<Throwable> failures = new ConcurrentLinkedQueue<>();
    private final AtomicInteger next = new AtomicInteger();
    private final AtomicIntegerArray acknowledged = new AtomicIntegerArray(2);
    private final AtomicInteger syncs = new AtomicInteger();
    private final AtomicInteger refused = new AtomicInteger();

    private final Promises records = new Promises();
    private final Promises events = new Promises();
    private final Set<Item> followed = ConcurrentHashMap.newKeySet();
    private volatile String feedPosition;
    private volatile boolean stopped;

    /** What has been acknowledged as added and is never deleted, and what has been acknowledged as deleted. */
    private record Promises(Set<Id> present, Set<Id> absent) {
        Promises() {
            this(ConcurrentHashMap.newKeySet(), ConcurrentHashMap.newKeySet());
        }

        Promises soFar() {
            return new Promises(Set.copyOf(present), Set.copyOf(absent));
        }

        void assertKeptBy(Collection<Id> ids) {
            Set<Id> held = new HashSet<>(ids);
            assertThat(present.stream().filter(id -> !held.contains(id)).toList())
                    .as("lost")
                    .isEmpty();
            assertThat(absent.stream().filter(held::contains).toList())
                    .as("back from the dead")
                    .isEmpty();
        }
    }

    Workload(IntFunction<Api> replicas) {
        this.replicas = replicas;
        replicas.apply(0).add(SET, List.of()).ok();
        try (EventStream feed = new EventStream(replicas.apply(0), "/v1/sets/" + SET + "/changes")) {
            feedPosition = feed.next().id();
        }
        for (int i = 0; i < 2; i++) {
            int replica = i;
            repeat(() -> writeRecords(replica));
            repeat(() -> writeEvents(replica));
            repeat(() -> sync(replica));
        }
        // It asks only for changes that have been made, so it never waits when the writers have stopped.
        repeat(() -> follow(replicas.apply(next.get() % 2), records.present().size() - feedVersion()));
    }

    /** Waits until both replicas are taking writes, and syncs are completing. */
    void awaitProgress(Duration patience) {
        int[] before = {acknowledged.get(0), acknowledged.get(1), syncs.get()};
        await().atMost(patience)
                .until(() -> !failures.isEmpty()
                        || (acknowledged.get(0) > before[0] + 20
                                && acknowledged.get(1) > before[1] + 20
                                && syncs.get() > before[2] + 2));
        assertThat(failures).isEmpty();
    }

    void assertNothingLost(TestDatabase database) {
        assertThat(failures).isEmpty();
        List<Item> table = database.itemsOf(SET);
        List<Item> stored = database.sql("SELECT created_at || ' ' || encode(id, 'hex') FROM events").stream()
                .map(row -> row.split(" ", 2))
                .map(row -> new Item(Long.parseLong(row[0]), Id.fromHex(row[1])))
                .toList();
        records.assertKeptBy(table.stream().map(Item::id).toList());
        events.assertKeptBy(stored.stream().map(Item::id).toList());
        for (int i = 0; i < 2; i++) {
            replicas.apply(i).assertIndexHolds(SET, table);
            try (NostrClient client = new NostrClient(replicas.apply(i))) {
                Exchange.between(List.of(), client.sync("all", "{}")).assertFound(List.of(), stored);
            }
        }
        long version = Long.parseLong(database.sql("SELECT version FROM sets WHERE name = '" + SET + "'")
                .get(0));
        follow(replicas.apply(0), version - feedVersion());
        assertThat(followed.equals(new HashSet<>(table)))
                .as("the feed adds up to the table")
                .isTrue();
    }

    @Override
    public void close() {
        stopped = true;

        await().atMost(Duration.ofMinutes(1)).until(() -> threads.stream().noneMatch(Thread::isAlive));
    }

    @Override
    public String toString() {
        return "%d writes acknowledged, %d refused or cut off, %d syncs checked"
                .formatted(acknowledged.get(0) + acknowledged.get(1), refused.get(), syncs.get());
    }

    /** Adds a batch on one replica, and deletes every third batch again on the other. */
    private void writeRecords(int replica) {
        int number = next.getAndIncrement();
        List<Item> items = Items.numbered(number * BATCH, (number + 1) * BATCH);
        List<Id> ids = items.stream().map(Item::id).toList();
        served(replicas.apply(replica).add(SET, items));
        acknowledged.incrementAndGet(replica);
        if (number % 3 != 0) {
            records.present().addAll(ids);
        } else {
            assertThat(served(replicas.apply(1 - replica).remove(SET, items)).text("/deleted"))
                    .isEqualTo("" + BATCH);
            records.absent().addAll(ids);
        }
    }

    private void writeEvents(int replica) {
        int number = next.getAndIncrement();
        Event note = author.note(number);
        served(replicas.apply(replica).post("/v1/events", Author.json(note)));
        acknowledged.incrementAndGet(replica);
        if (number % 3 != 0) {
            events.present().add(note.id());
        } else {
            served(replicas.apply(1 - replica)
                    .post("/v1/events", Author.json(author.deletion(number, "e=" + note.id()))));
            events.absent().add(note.id());
        }
    }

    /** A session is opened on one replica, and goes on at the other. It must hold all that was promised before. */
    private void sync(int replica) {
        for (Map.Entry<String, Promises> kind : Map.of("{\"set\":\"" + SET + "\"}", records, "{\"filter\":{}}", events)
                .entrySet()) {
            Promises before = kind.getValue().soFar();
            String session = served(replicas.apply(replica).post("/v1/sessions", kind.getKey()))
                    .header("Location");
            before.assertKeptBy(Exchange.between(
                            List.of(),
                            message -> served(replicas.apply(1 - replica)
                                            .post(session + "/messages", Api.BINARY, message))
                                    .response()
                                    .body())
                    .need());
            served(replicas.apply(replica).delete(session));
            syncs.incrementAndGet();
        }
        LockSupport.parkNanos(Duration.ofMillis(200).toNanos());
    }

    private void follow(Api api, long count) {
        try (EventStream feed = EventStream.unlessUnavailable(
                        api, "/v1/sets/" + SET + "/changes", "Last-Event-ID", feedPosition)
                .orElseThrow(Interrupted::new)) {
            feed.next();
            for (long i = 0; i < count; i++) {
                EventStream.Event event = feed.next();
                if (event == null || event.data().path("status").asInt(0) == 503) {
                    throw new Interrupted();
                }
                assertThat(event.name().equals("added") ? followed.add(event.item()) : followed.remove(event.item()))
                        .as("%s is news", event)
                        .isTrue();
                feedPosition = event.id();
            }
        }
        LockSupport.parkNanos(Duration.ofMillis(100).toNanos());
    }

    private long feedVersion() {
        return Long.parseLong(feedPosition.split("-", -1)[1]);
    }

    /** An outage is the only excuse, and a crash of the database also ends its sessions. */
    private static Reply served(Reply reply) {
        if (reply.status() == 503
                || (reply.status() == 404 && reply.text("/code").equals("session_not_found"))) {
            throw new Interrupted();
        }
        assertThat(reply.status()).as(reply::body).isBetween(200, 204);
        return reply;
    }

    private void repeat(Runnable step) {
        Thread thread = new Thread(() -> {
            while (!stopped) {
                try {
                    step.run();
                } catch (Interrupted | CompletionException | UncheckedIOException e) {
                    refused.incrementAndGet();
                    LockSupport.parkNanos(Duration.ofMillis(100).toNanos());
                }
            }
        });
        thread.setUncaughtExceptionHandler((ended, error) -> failures.add(error));
        threads.add(thread);
        thread.start();
    }

    private static final class Interrupted extends RuntimeException {}
}
