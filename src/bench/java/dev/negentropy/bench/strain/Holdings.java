package dev.negentropy.bench.strain;

import dev.negentropy.bench.relay.Corpus;
import dev.negentropy.bench.relay.RelayClient;
import dev.negentropy.bench.sets.Orders;
import dev.negentropy.bench.support.Copy;
import dev.negentropy.bench.support.RunningService;
import dev.negentropy.testing.Admin;
import dev.negentropy.testing.Api;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** All that a service can hold, in fixed proportions to one size, and what a client should find there. */
final class Holdings {
    static final String SET = "orders";

    /** Holds all of {@link #SET} but its first {@link #LACKING} records. */
    static final String REPLICA = "replica";

    /** Holds a tenth as many records, each with a key. */
    static final String KEYED = "keyed";

    static final int LACKING = 10;
    private static final int DIFFERENCES = 100;

    private final RunningService service;
    private final List<Corpus.Entry> corpus;
    private int size;
    private Copy records = new Copy(List.of(), 0);
    private Copy notes = records;

    Holdings(RunningService service, List<Corpus.Entry> corpus) {
        this.service = service;
        this.corpus = corpus;
    }

    void growTo(int larger) {
        Api api = service.api();
        Admin admin = new Admin(api);
        new Orders(size, larger).addTo(api, SET);
        new Orders(Math.max(size, LACKING), larger).addTo(api, REPLICA);
        api.put("/v1/sets/" + KEYED, "{\"keyed\":true}");
        api.post(
                        "/v1/sets/" + KEYED + "/records",
                        Api.CSV,
                        IntStream.range(size / 10, larger / 10)
                                .mapToObj(i -> "key-" + i + "," + i + "\n")
                                .collect(Collectors.joining("", "key,payload\n", "")))
                .ok();
        RelayClient.publish(service.relay(), corpus.subList(size, larger), 4);
        IntStream.range(size / 100, larger / 100).forEach(i -> {
            new Orders(0, 1).addTo(api, "small-" + i);
            api.openSession("small-" + i);
        });
        IntStream.range(size / 1000, larger / 1000).forEach(i -> {
            admin.grant(admin.newKey(), "sync_read", "small-" + i);
            api.post("/v1/admin/moderation/banned-pubkeys", "{\"value\":\"" + Copy.randomId(new Random(i)) + "\"}")
                    .ok();
        });
        IntStream.range(size / 10_000, larger / 10_000)
                .forEach(i -> api.put("/v1/admin/peers/idle-" + i, peer()).expect(201));
        size = larger;
        records = new Copy(new Orders(0, size), DIFFERENCES);
        notes = new Copy(Corpus.items(events(), event -> event.kind() == 1), DIFFERENCES);
    }

    int size() {
        return size;
    }

    List<Corpus.Entry> events() {
        return corpus.subList(0, size);
    }

    Copy records() {
        return records;
    }

    Copy notes() {
        return notes;
    }

    /** Defines the service as a peer of its own, which runs only when asked. */
    String peer() {
        return """
                {"url": "http://127.0.0.1:%d", "sets": ["small-0"], "token": "%s", "enabled": false, "tls": {"mode": "plaintext"}}""".formatted(service.api().port(), service.api().token());
    }
}
