package dev.negentropy.bench.strain;

import static org.assertj.core.api.Assertions.assertThat;

import dev.negentropy.bench.relay.Corpus;
import dev.negentropy.bench.relay.RelayClient;
import dev.negentropy.bench.support.Copy;
import dev.negentropy.bench.support.RunningService;
import dev.negentropy.nostr.Event;
import dev.negentropy.nostr.Signer;
import dev.negentropy.testing.Admin;
import dev.negentropy.testing.Api;
import java.time.Instant;
import java.util.List;
import java.util.Random;
import java.util.function.Consumer;
import java.util.function.Supplier;

/** A typical use of each route of the relay. */
final class EventUses {
    private final Random random = new Random(0);
    private final Routes routes;
    private final RunningService service;
    private final Api api;
    private final Holdings holdings;

    EventUses(Routes routes, RunningService service, Holdings holdings) {
        this.routes = routes;
        this.service = service;
        this.api = service.api();
        this.holdings = holdings;
    }

    void addAll() {
        Signer author = new Signer(Copy.randomId(random).toBytes());
        String newest = "{\"kinds\":[1],\"limit\":100}";
        Supplier<Event> event = () -> author.sign(
                Instant.now().getEpochSecond(),
                9,
                List.of(),
                Copy.randomId(random).toHex());
        routes.use(
                "GET /, NEG-OPEN with d = 100",
                () -> onRelay(relay -> relay.sync("{\"kinds\":[1]}", holdings.notes()::reconcile)));
        routes.use(
                "GET /, REQ of 100",
                () -> onRelay(relay -> assertThat(relay.query(newest).ids()).hasSize(100)));
        routes.use("GET /, EVENT", event, signed -> onRelay(relay -> relay.publish(List.of(new Corpus.Entry(signed)))));
        routes.use("POST /v1/events", event, new Admin(api)::publish);
        routes.use(
                "POST /v1/events/query, 100",
                () -> assertThat(api.post("/v1/events/query", newest).ok().each("/events", "/id"))
                        .hasSize(100));
        routes.use(
                "POST /v1/events/count, most events",
                () -> holdings.notes().items().size(),
                notes -> api.post("/v1/events/count", "{\"kinds\":[1]}").is("{\"count\":" + notes + "}"));
        routes.use(
                "POST /, NIP-86",
                () -> assertThat(api.post("/", "application/nostr+json+rpc", "{\"method\":\"listbannedpubkeys\"}")
                                .ok()
                                .each("/result", "/pubkey"))
                        .hasSize(holdings.size() / 1000));
        routes.use(
                "POST /v1/admin/events/delete, one",
                () -> {
                    Event signed = event.get();
                    new Admin(api).publish(signed);
                    return "{\"ids\":[\"" + signed.id() + "\"]}";
                },
                filter -> api.post("/v1/admin/events/delete", filter).is("{\"deleted\":1}"));
    }

    private void onRelay(Consumer<RelayClient> work) {
        try (RelayClient relay = new RelayClient(service.relay())) {
            work.accept(relay);
        }
    }
}
