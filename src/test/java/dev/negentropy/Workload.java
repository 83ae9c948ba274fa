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

/**
 * Clients that write, delete and sync through two replicas, and remember what they were promised. Each workload has a set
 * and an author of its own.
 */
final class Workload implements AutoCloseable {

    static final int DELETE_EVERY = 3;

    private static final int BATCH = 5;
    private static final int WRITES_AS_PROGRESS = 10;

    private final IntFunction<Api> replicas;
    private final FaultReport report;
    private final String set;
    private final String origin;
    private final Author author = Author.create();
    private final List<Thread> threads = new ArrayList<>();
    private final Queue<Throwable> failures = new ConcurrentLinkedQueue<>();
    private final AtomicInteger next = new AtomicInteger();
    private final AtomicIntegerArray acknowledged = new AtomicIntegerArray(2);
    private final AtomicInteger syncs = new AtomicInteger();

    private final Promises records = new Promises();
    private final Promises events = new Promises();
    private final Set<Id> lostEvents = ConcurrentHashMap.newKeySet();

    /** It is odd while commits may fail to reach the standby that is about to be promoted. */
    private final AtomicInteger period = new AtomicInteger();

    private volatile boolean stopped;

    /** What has been acknowledged as added and is never deleted, and what is known to be deleted or lost. */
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

    Workload(IntFunction<Api> replicas, FaultReport report) {
        this.replicas = replicas;
        this.report = report;
        this.set = replicas.apply(0).newSet(List.of());
        try (EventStream feed = new EventStream(replicas.apply(0), "/v1/sets/" + set + "/changes")) {
            origin = feed.next().id();
        }
        for (int i = 0; i < 2; i++) {
            int replica = i;
            repeat(() -> writeRecords(replica), Duration.ofMillis(20));
            repeat(() -> writeEvents(replica), Duration.ofMillis(20));
            repeat(() -> sync(replica), Duration.ofMillis(200));
        }
    }

    Follower followFeed(int replica) {
        return new FeedFollower(replicas, replica, set, origin);
    }

    Follower subscribe(int replica) {
        return new SubscriptionFollower(replicas.apply(replica), author, next.get(), lostEvents);
    }

    /** Waits until both replicas are taking writes, and syncs are completing. */
    void awaitProgress(Duration patience) {
        int[] before = {acknowledged.get(0), acknowledged.get(1), syncs.get()};
        await("writes and syncs go on")
                .atMost(patience)
                .pollInterval(Duration.ofMillis(20))
                .until(() -> !failures.isEmpty()
                        || (acknowledged.get(0) > before[0] + WRITES_AS_PROGRESS
                                && acknowledged.get(1) > before[1] + WRITES_AS_PROGRESS
                                && syncs.get() > before[2] + 2));
        assertThat(failures).isEmpty();
    }

    /** From now on an acknowledged write may be lost. All that was acknowledged before must still be kept. */
    void suspendPromises() {
        period.incrementAndGet();
    }

    /** Notes what a failover has lost, which no sync may list any more. The replicas must reach neither database. */
    void resumePromises(TestDatabase before, TestDatabase after) {
        Set<Id> recordsLost = missing(before.itemsOf(set), after.itemsOf(set));
        Set<Id> eventsLost = missing(eventsIn(before), eventsIn(after));
        assertThat(recordsLost.size() + eventsLost.size())
                .as("what the standby lacks")
                .isPositive();
        records.absent().addAll(recordsLost);
        events.absent().addAll(eventsLost);
        lostEvents.addAll(eventsLost);
        report.count("standbys lacked", "records", recordsLost.size());
        report.count("standbys lacked", "events", eventsLost.size());
        period.incrementAndGet();
    }

    /** Stops the clients, and compares the tables with the promises and with every index. */
    void assertNothingLost(TestDatabase database) {
        close();
        assertThat(failures).isEmpty();
        List<Item> table = database.itemsOf(set);
        List<Item> stored = eventsIn(database);
        records.assertKeptBy(ids(table));
        events.assertKeptBy(ids(stored));
        for (int i = 0; i < 2; i++) {
            replicas.apply(i).assertIndexHolds(set, table);
            try (NostrClient client = new NostrClient(replicas.apply(i))) {
                Exchange.between(List.of(), client.sync("all", author.filter())).assertFound(List.of(), stored);
            }
        }
    }

    @Override
    public void close() {
        stopped = true;
        await().atMost(Duration.ofMinutes(1)).until(() -> threads.stream().noneMatch(Thread::isAlive));
    }

    /** Adds a batch on one replica, and deletes every third batch again on the other. */
    private void writeRecords(int replica) {
        int began = period.get();
        int number = next.getAndIncrement();
        List<Item> items = Items.numbered(number * BATCH, (number + 1) * BATCH);
        served(replicas.apply(replica).add(set, items));
        countWrite(replica);
        if (number % DELETE_EVERY != 0) {
            promise(began, () -> records.present().addAll(ids(items)));
        } else {
            String deleted =
                    served(replicas.apply(1 - replica).remove(set, items)).text("/deleted");
            promise(began, () -> {
                assertThat(deleted).isEqualTo("" + BATCH);
                records.absent().addAll(ids(items));
            });
        }
    }

    private void writeEvents(int replica) {
        int began = period.get();
        int number = next.getAndIncrement();
        Event note = author.note(number);
        served(replicas.apply(replica).post("/v1/events", Author.json(note)));
        countWrite(replica);
        if (number % DELETE_EVERY != 0) {
            promise(began, () -> events.present().add(note.id()));
        } else {
            served(replicas.apply(1 - replica)
                    .post("/v1/events", Author.json(author.deletion(number, "e=" + note.id()))));
            promise(began, () -> events.absent().add(note.id()));
        }
    }

    private void countWrite(int replica) {
        acknowledged.incrementAndGet(replica);
        report.count("clients", "writes acknowledged", 1);
    }

    /** Notes a promise, unless the write that began in the given period may be lost in a failover. */
    private void promise(int began, Runnable note) {
        if (began % 2 == 0 && period.get() == began) {
            note.run();
        }
    }

    /** A session is opened on one replica, and goes on at the other. It must hold all that was promised before. */
    private void sync(int replica) {
        for (Map.Entry<String, Promises> kind : Map.of(
                        "{\"set\":\"" + set + "\"}", records, "{\"filter\":" + author.filter() + "}", events)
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
            report.count("clients", "syncs checked", 1);
        }
    }

    private List<Item> eventsIn(TestDatabase database) {
        return database
                .sql("SELECT created_at || ' ' || encode(id, 'hex') FROM events WHERE pubkey = '\\x" + author.key()
                        + "'")
                .stream()
                .map(row -> row.split(" ", 2))
                .map(row -> new Item(Long.parseLong(row[0]), Id.fromHex(row[1])))
                .toList();
    }

    private static Set<Id> missing(List<Item> before, List<Item> after) {
        Set<Id> missing = new HashSet<>(ids(before));
        ids(after).forEach(missing::remove);
        return missing;
    }

    private static List<Id> ids(List<Item> items) {
        return items.stream().map(Item::id).toList();
    }

    /** An outage is the only excuse, and a crash or a failover of the database also ends its sessions. */
    private static Reply served(Reply reply) {
        if (reply.status() == 503
                || (reply.status() == 404 && reply.text("/code").equals("session_not_found"))) {
            throw new Interrupted();
        }
        assertThat(reply.status()).as(reply::body).isBetween(200, 204);
        return reply;
    }

    private void repeat(Runnable step, Duration pause) {
        Thread thread = new Thread(() -> {
            while (!stopped) {
                try {
                    step.run();
                    LockSupport.parkNanos(pause.toNanos());
                } catch (Interrupted | CompletionException | UncheckedIOException e) {
                    report.count("clients", "requests refused or cut off", 1);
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
