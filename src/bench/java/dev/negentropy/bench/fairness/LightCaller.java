package dev.negentropy.bench.fairness;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.negentropy.bench.sets.Orders;
import dev.negentropy.bench.support.Copy;
import dev.negentropy.bench.support.Timing;
import dev.negentropy.nostr.Event;
import dev.negentropy.nostr.Signer;
import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.Item;
import dev.negentropy.testing.Api;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Makes one request at a time with a key of its own, and fails on a refusal, a wrong answer or a replica that is not ready. */
final class LightCaller {

    private static final String SET = "light";
    private static final String PATH = "/v1/sets/" + SET;
    private static final int RECORDS = 10_000;
    private static final int UPLOAD_BYTES = 300_000;
    private static final int ROUNDS_PER_UPLOAD = 5;
    private static final Duration PAUSE = Duration.ofMillis(10);

    private final Api api;
    private final Copy copy;
    private final Signer signer = new Signer(Id.sha256(SET.getBytes(UTF_8)).toBytes());
    private final Random random = new Random(0);
    private Duration pause = PAUSE;

    /** The times of its small requests, and of its writes of 300 KB. */
    record Times(List<Duration> small, List<Duration> uploads) {}

    LightCaller(Api api) {
        Orders orders = new Orders(0, RECORDS);
        orders.addTo(api, SET);
        this.api = api;
        this.copy = new Copy(orders, 10);
    }

    /** Works without pauses. */
    void warmUp(Duration time) {
        pause = Duration.ZERO;
        workFor(time);
        pause = PAUSE;
    }

    Times workFor(Duration time) {
        Times times = new Times(new ArrayList<>(), new ArrayList<>());
        long end = System.nanoTime() + time.toNanos();
        for (int round = 0; System.nanoTime() - end < 0; round++) {
            useSet(times.small());
            useRelay(times.small());
            timed(times.small(), () -> api.withToken(null).get("/actuator/health/readiness"))
                    .ok();
            if (round % ROUNDS_PER_UPLOAD == 0) {
                String rows = Stream.generate(
                                () -> Copy.randomId(random).toHex().repeat(15))
                        .limit(UPLOAD_BYTES / 960)
                        .collect(Collectors.joining("\n", "payload\n", ""));
                expect(
                        "0",
                        timed(times.uploads(), () -> api.post("/v1/sets/light-uploads/records", Api.CSV, rows))
                                .ok()
                                .text("/duplicates"));
            }
        }
        return times;
    }

    private void useSet(List<Duration> times) {
        List<Item> record = List.of(new Item(1, Copy.randomId(random)));
        expect("" + RECORDS, timed(times, () -> api.get(PATH)).ok().text("/size"));
        timed(times, () -> api.add(SET, record)).is("{\"added\":1,\"duplicates\":0}");
        expect(
                record.get(0).id().toHex(),
                timed(times, () -> api.get(PATH + "/records?limit=100")).ok().text("/records/0/id"));
        timed(times, () -> api.remove(SET, record)).is("{\"deleted\":1}");
        String session = timed(times, () -> api.openSession(SET));
        copy.reconcile(message ->
                timed(times, () -> api.responder(session + "/messages").apply(message)));
        timed(times, () -> api.delete(session)).expect(204);
    }

    private void useRelay(List<Duration> times) {
        Event event = signer.sign(
                Instant.now().getEpochSecond(),
                9,
                List.of(),
                Copy.randomId(random).toHex());
        String id = event.id().toHex();
        timed(times, () -> api.post("/v1/events", Api.JSON, event.toJson())).ok();
        expect(
                id,
                timed(times, () -> api.post("/v1/events/query", "{\"ids\":[\"" + id + "\"]}"))
                        .ok()
                        .text("/events/0/id"));
    }

    private <T> T timed(List<Duration> times, Supplier<T> request) {
        Timing.pause(pause);
        long start = System.nanoTime();
        T answer = request.get();
        times.add(Duration.ofNanos(System.nanoTime() - start));
        return answer;
    }

    private static void expect(String expected, String actual) {
        if (!expected.equals(actual)) {
            throw new AssertionError("Expected " + expected + ", not " + actual);
        }
    }
}
