package dev.negentropy.bench.strain;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.negentropy.bench.relay.Corpus;
import dev.negentropy.bench.relay.RelayClient;
import dev.negentropy.bench.sets.Orders;
import dev.negentropy.bench.support.Copy;
import dev.negentropy.bench.support.RunningService;
import dev.negentropy.bench.support.Timing;
import dev.negentropy.nostr.Signer;
import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.Item;
import dev.negentropy.testing.Api;
import java.time.Duration;
import java.time.Instant;
import java.util.Iterator;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.Stream;

/** Publishes, queries, writes and reconciles at a steady pace, and checks every answer. The store does not grow. */
final class GoodClient implements AutoCloseable {
    static final String SET = "orders";
    private static final int DIFFERENCES = 10;
    private static final int QUERY_LIMIT = 50;
    private static final int OWN_KIND = 9;
    private static final Duration EVENT_LIFE = Duration.ofSeconds(30);
    private static final Duration PAUSE = Duration.ofMillis(10);

    private final Api api;
    private final RelayClient relay;
    private final Signer signer = new Signer(Id.sha256(SET.getBytes(UTF_8)).toBytes());
    private final Random random = new Random(0);
    private final Orders orders;
    private final Copy records;
    private final Copy reactions;
    private final Set<Id> newestReactions;

    GoodClient(RunningService service, List<Corpus.Entry> events, Orders orders) {
        List<Item> items = Corpus.items(events, event -> event.kind() == 7);
        this.api = service.api();
        this.relay = new RelayClient(service.relay());
        this.orders = orders;
        this.records = new Copy(orders, DIFFERENCES);
        this.reactions = new Copy(items, DIFFERENCES);
        this.newestReactions = Corpus.newest(items, QUERY_LIMIT);
    }

    /** Returns the time that each operation took. */
    List<Duration> workFor(Duration time) {
        Iterator<Runnable> operations = Stream.generate(
                        () -> List.<Runnable>of(this::publish, this::query, this::sync, this::write, this::reconcile))
                .flatMap(List::stream)
                .iterator();
        return Timing.repeat(
                () -> {
                    Timing.pause(PAUSE);
                    return Timing.of(operations.next());
                },
                time,
                1);
    }

    @Override
    public void close() {
        relay.close();
    }

    private void publish() {
        Instant now = Instant.now();
        List<List<String>> tags =
                List.of(List.of("expiration", Long.toString(now.plus(EVENT_LIFE).getEpochSecond())));
        relay.publish(List.of(new Corpus.Entry(signer.sign(
                now.getEpochSecond(),
                OWN_KIND,
                tags,
                Copy.randomId(random).toHex().repeat(100)))));
    }

    private void query() {
        if (!relay.query("{\"kinds\":[7],\"limit\":" + QUERY_LIMIT + "}").ids().equals(newestReactions)) {
            throw new AssertionError("A query did not bring the newest events");
        }
    }

    private void sync() {
        relay.sync("{\"kinds\":[7]}", reactions::reconcile);
    }

    /** The record falls among the others, so that the snapshots of abandoned sessions all differ. */
    private void write() {
        List<Item> record =
                List.of(new Item(orders.get(random.nextInt(orders.size())).timestamp(), Copy.randomId(random)));
        api.add(SET, record).is("{\"added\":1,\"duplicates\":0}");
        api.remove(SET, record).is("{\"deleted\":1}");
    }

    private void reconcile() {
        records.reconcile(api.responder("/v1/sets/" + SET + "/reconcile"));
    }
}
