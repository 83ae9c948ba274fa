package dev.negentropy.bench.strain;

import static org.assertj.core.api.Assertions.assertThat;

import dev.negentropy.bench.relay.Corpus;
import dev.negentropy.bench.relay.RelayClient;
import dev.negentropy.bench.sets.Orders;
import dev.negentropy.bench.support.Copy;
import dev.negentropy.bench.support.Link;
import dev.negentropy.bench.support.RunningService;
import dev.negentropy.bench.support.Timing;
import dev.negentropy.nostr.Event;
import dev.negentropy.nostr.Signer;
import dev.negentropy.protocol.Id;
import dev.negentropy.testing.Admin;
import dev.negentropy.testing.Api;
import dev.negentropy.testing.EventStream;
import dev.negentropy.testing.Reply;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Random;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;

/** A typical use of each route, which times itself, checks its answer, and leaves the holdings as they were. */
final class Routes {
    private static final String SET = "/v1/sets/" + Holdings.SET;
    private static final Orders SOME = new Orders(1000, 1100);

    /** By method and path as the API document has them, and after a comma what is asked, if that matters. */
    private final Map<String, Supplier<Duration>> uses = new LinkedHashMap<>();

    private final RunningService service;
    private final Api api;
    private final Holdings holdings;
    private final Random random = new Random(0);

    Routes(RunningService service, Holdings holdings) {
        this.service = service;
        this.api = service.api();
        this.holdings = holdings;
        sets();
        reconciling();
        events();
        access();
        peers();
    }

    Map<String, Supplier<Duration>> all() {
        return uses;
    }

    void checkCover(JsonNode document) {
        List<String> documented = document.path("paths")
                .propertyStream()
                .flatMap(path -> path.getValue().propertyNames().stream()
                        .map(method -> method.toUpperCase(Locale.ROOT) + " " + path.getKey()))
                .toList();
        assertThat(uses.keySet().stream().map(route -> route.split(",", 2)[0])).hasSameElementsAs(documented);
    }

    private void sets() {
        use(
                "GET /v1/sets",
                () -> assertThat(api.get("/v1/sets").ok().each("/sets", "/name"))
                        .hasSize(100));
        use("PUT /v1/sets/{set}", () -> api.put(SET, "{}").ok());
        use(
                "GET /v1/sets/{set}",
                () -> assertThat(api.get(SET).ok().text("/size")).isEqualTo("" + holdings.size()));
        use(
                "DELETE /v1/sets/{set}, of 100 records",
                () -> api.newSet(SOME),
                set -> api.delete("/v1/sets/" + set).expect(204));
        use(
                "POST /v1/sets/{set}/records, 100",
                () -> api.remove(Holdings.SET, SOME).ok(),
                removed -> SOME.addTo(api, Holdings.SET));
        uses.put("POST /v1/sets/{set}/records/delete, 100", () -> {
            Duration time = Timing.of(() -> api.remove(Holdings.SET, SOME).is("{\"deleted\":100}"));
            SOME.addTo(api, Holdings.SET);
            return time;
        });
        use(
                "POST /v1/sets/{set}/records/fetch, 100",
                () -> assertThat(api.post(SET + "/records/fetch", Api.ids(SOME))
                                .ok()
                                .each("/records", "/id"))
                        .hasSameSizeAs(SOME));
        use(
                "POST /v1/sets/{set}/records/existing, 100",
                () -> api.post(SET + "/records/existing", Api.ids(SOME)).is(Api.ids(SOME)));
        use(
                "GET /v1/sets/{set}/records, a late page",
                () -> new Orders(holdings.size() - 5000, holdings.size()).get(0),
                after -> assertThat(
                                api.get(SET + "/records?after=" + after).ok().each("/records", "/id"))
                        .hasSize(1000));
        use(
                "GET /v1/sets/{set}/records, all",
                () -> assertThat(api.get(SET + "/records", "Accept", Api.NDJSON)
                                .ok()
                                .body()
                                .lines()
                                .count())
                        .isEqualTo(holdings.size()));
        use(
                "GET /v1/sets/{set}/fingerprints",
                () -> assertThat(api.get(SET + "/fingerprints").ok().each("/buckets", "/count").stream()
                                .mapToInt(Integer::parseInt)
                                .sum())
                        .isEqualTo(holdings.size()));
        use("GET /v1/sets/{set}/changes", () -> {
            try (EventStream feed = new EventStream(api, SET + "/changes")) {
                assertThat(feed.next().name()).isEqualTo("ready");
            }
        });
        use(
                "POST /v1/sets/{set}/diff, with a set",
                () -> checkLacking(api.post(SET + "/diff?with=" + Holdings.REPLICA, "")));
        use(
                "POST /v1/sets/{set}/diff, with a body",
                () -> new Orders(Holdings.LACKING, holdings.size()).csv(),
                body -> checkLacking(api.post(SET + "/diff", Api.CSV, body)));
    }

    private void reconciling() {
        Supplier<String> session = () -> api.openSession(Holdings.SET);
        use(
                "POST /v1/sets/{set}/reconcile, d = 100",
                () -> holdings.records().reconcile(api.responder(SET + "/reconcile")));
        use("GET /v1/sets/{set}/socket, d = 100", () -> {
            try (Link socket = service.socket(Holdings.SET)) {
                holdings.records().reconcile(socket::exchange);
            }
        });
        use("POST /v1/sessions", () -> api.openSession(Holdings.SET));
        use(
                "POST /v1/sessions/{id}/messages, d = 100",
                session,
                path -> holdings.records().reconcile(api.responder(path + "/messages")));
        use("GET /v1/sessions/{id}", session, path -> api.get(path).ok());
        use("DELETE /v1/sessions/{id}", session, path -> api.delete(path).expect(204));
        get("/v1/admin/sessions");
    }

    private void events() {
        Signer author = new Signer(Copy.randomId(random).toBytes());
        String newest = "{\"kinds\":[1],\"limit\":100}";
        Supplier<Event> event = () -> author.sign(
                Instant.now().getEpochSecond(),
                9,
                List.of(),
                Copy.randomId(random).toHex());
        use(
                "GET /, NEG-OPEN with d = 100",
                () -> onRelay(relay -> relay.sync("{\"kinds\":[1]}", holdings.notes()::reconcile)));
        use(
                "GET /, REQ of 100",
                () -> onRelay(relay -> assertThat(relay.query(newest).ids()).hasSize(100)));
        use("GET /, EVENT", event, signed -> onRelay(relay -> relay.publish(List.of(new Corpus.Entry(signed)))));
        use("POST /v1/events", event, new Admin(api)::publish);
        use(
                "POST /v1/events/query, 100",
                () -> assertThat(api.post("/v1/events/query", newest).ok().each("/events", "/id"))
                        .hasSize(100));
        use(
                "POST /v1/events/count, most events",
                () -> holdings.notes().items().size(),
                notes -> api.post("/v1/events/count", "{\"kinds\":[1]}").is("{\"count\":" + notes + "}"));
        use(
                "POST /, NIP-86",
                () -> assertThat(api.post("/", "application/nostr+json+rpc", "{\"method\":\"listbannedpubkeys\"}")
                                .ok()
                                .each("/result", "/pubkey"))
                        .hasSize(holdings.size() / 1000));
    }

    private void access() {
        Admin admin = new Admin(api);
        Admin.Key key = admin.newKey();
        String banned = "/v1/admin/moderation/banned-events";
        Supplier<Id> ban = () -> {
            Id id = Copy.randomId(random);
            api.post(banned, "{\"value\":\"" + id + "\"}").ok();
            return id;
        };
        Consumer<Id> unban = id -> api.delete(banned + "?value=" + id).expect(204);
        Stream.of("keys", "acl", "acl/protected", "audit", "identity").forEach(path -> get("/v1/admin/" + path));
        pair(
                "POST /v1/admin/keys",
                admin::newKey,
                "DELETE /v1/admin/keys/{id}",
                made -> api.delete("/v1/admin/keys/" + made.id()).expect(204));
        pair(
                "POST /v1/admin/acl",
                () -> admin.grant(key, "sync_read", Holdings.SET),
                "DELETE /v1/admin/acl/{id}",
                admin::revoke);
        pair("POST /v1/admin/moderation/{list}", ban, "DELETE /v1/admin/moderation/{list}", unban);
        use(
                "GET /v1/admin/moderation/{list}",
                () -> api.get("/v1/admin/moderation/banned-pubkeys").ok());
        use(
                "POST /v1/admin/acl/check",
                () -> api.post("/v1/admin/acl/check", "{\"set\":\"orders\"}").ok());
        use(
                "PUT /v1/admin/identity",
                () -> api.put("/v1/admin/identity", "{\"secretKey\":\"" + Copy.randomId(random) + "\"}")
                        .ok());
        use(
                "POST /v1/admin/identity/rotate",
                () -> api.post("/v1/admin/identity/rotate", "").ok());
    }

    private void peers() {
        String peer = "/v1/admin/peers/idle-0";
        String run = peer + "/runs/" + api.post(peer + "/runs", "").expect(202).text("/id");
        get("/v1/admin/peers");
        pair(
                "PUT /v1/admin/peers/{id}",
                () -> api.put("/v1/admin/peers/new", holdings.peer()).expect(201),
                "DELETE /v1/admin/peers/{id}",
                made -> api.delete("/v1/admin/peers/new").expect(204));
        use("GET /v1/admin/peers/{id}", () -> api.get(peer).ok());
        use("GET /v1/admin/peers/{id}/runs", () -> api.get(peer + "/runs").ok());
        use("GET /v1/admin/peers/{id}/runs/{run}", () -> api.get(run).ok());
        String busy = "/v1/admin/peers/idle-1";
        pair(
                "POST /v1/admin/peers/{id}/start",
                () -> api.post(busy + "/start", "").ok(),
                "POST /v1/admin/peers/{id}/stop",
                started -> api.post(busy + "/stop", "").ok());
        pair(
                "POST /v1/admin/peers/{id}/runs",
                () -> api.post(busy + "/runs", "").expect(202).text("/id"),
                "POST /v1/admin/peers/{id}/runs/{run}/abort",
                id -> api.post(busy + "/runs/" + id + "/abort", "").expect(202));
    }

    private static void checkLacking(Reply diff) {
        assertThat(diff.ok().each("/onlyInSet", "/id"))
                .hasSameElementsAs(new Orders(0, Holdings.LACKING)
                        .stream().map(item -> item.id().toHex()).toList());
        assertThat(diff.each("/onlyInOther", "/id")).isEmpty();
    }

    private void onRelay(Consumer<RelayClient> work) {
        try (RelayClient relay = new RelayClient(service.relay())) {
            work.accept(relay);
        }
    }

    private void get(String path) {
        use("GET " + path, () -> api.get(path).ok());
    }

    private void use(String route, Runnable timed) {
        uses.put(route, () -> Timing.of(timed));
    }

    private <T> void use(String route, Supplier<T> untimed, Consumer<T> timed) {
        uses.put(route, () -> {
            T prepared = untimed.get();
            return Timing.of(() -> timed.accept(prepared));
        });
    }

    /** Adds two routes, of which the second undoes the first. */
    private <T> void pair(String route, Supplier<T> making, String undoingRoute, Consumer<T> undoing) {
        uses.put(route, () -> {
            List<T> made = new ArrayList<>();
            Duration time = Timing.of(() -> made.add(making.get()));
            made.forEach(undoing);
            return time;
        });
        use(undoingRoute, making, undoing);
    }
}
