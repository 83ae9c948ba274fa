package dev.negentropy.bench.strain;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.negentropy.bench.sets.Orders;
import dev.negentropy.bench.support.Found;
import dev.negentropy.bench.support.Link;
import dev.negentropy.bench.support.RunningService;
import dev.negentropy.bench.support.Timing;
import dev.negentropy.index.VectorStorage;
import dev.negentropy.protocol.Id;
import dev.negentropy.testing.Api;
import dev.negentropy.testing.EventStream;
import dev.negentropy.testing.Reply;
import dev.negentropy.testing.TestSocket;
import java.time.Duration;
import java.util.List;
import java.util.function.Supplier;

/** A typical use of each route of sets. */
final class SetUses {
    private static final String SET = "/v1/sets/" + Holdings.SET;
    private static final String KEYED = "/v1/sets/" + Holdings.KEYED;
    private static final Orders SOME = new Orders(1000, 1100);

    private final Routes routes;
    private final RunningService service;
    private final Api api;
    private final Holdings holdings;

    SetUses(Routes routes, RunningService service, Holdings holdings) {
        this.routes = routes;
        this.service = service;
        this.api = service.api();
        this.holdings = holdings;
    }

    void addAll() {
        sets();
        keys();
        catalog();
        reconciling();
    }

    private void sets() {
        routes.use(
                "GET /v1/sets",
                () -> assertThat(api.get("/v1/sets").ok().each("/sets", "/name"))
                        .hasSize(100));
        routes.use("PUT /v1/sets/{set}", () -> api.put(SET, "{}").ok());
        routes.use(
                "GET /v1/sets/{set}",
                () -> assertThat(api.get(SET).ok().text("/size")).isEqualTo("" + holdings.size()));
        routes.use(
                "DELETE /v1/sets/{set}, of 100 records",
                () -> api.newSet(SOME),
                set -> api.delete("/v1/sets/" + set).expect(204));
        routes.use(
                "POST /v1/sets/{set}/records, 100",
                () -> api.remove(Holdings.SET, SOME).ok(),
                removed -> SOME.addTo(api, Holdings.SET));
        routes.add("POST /v1/sets/{set}/records/delete, 100", () -> {
            Duration time = Timing.of(() -> api.remove(Holdings.SET, SOME).is("{\"deleted\":100}"));
            SOME.addTo(api, Holdings.SET);
            return time;
        });
        routes.use(
                "POST /v1/sets/{set}/records/fetch, 100",
                () -> assertThat(api.post(SET + "/records/fetch", Api.ids(SOME))
                                .ok()
                                .each("/records", "/id"))
                        .hasSameSizeAs(SOME));
        routes.use(
                "POST /v1/sets/{set}/records/existing, 100",
                () -> api.post(SET + "/records/existing", Api.ids(SOME)).is(Api.ids(SOME)));
        routes.use(
                "GET /v1/sets/{set}/records, a late page",
                () -> new Orders(holdings.size() - 5000, holdings.size()).get(0),
                after -> assertThat(
                                api.get(SET + "/records?after=" + after).ok().each("/records", "/id"))
                        .hasSize(1000));
        routes.use(
                "GET /v1/sets/{set}/records, all",
                () -> assertThat(api.get(SET + "/records", "Accept", Api.NDJSON)
                                .ok()
                                .body()
                                .lines()
                                .count())
                        .isEqualTo(holdings.size()));
        routes.use(
                "GET /v1/sets/{set}/fingerprints",
                () -> assertThat(api.get(SET + "/fingerprints").ok().each("/buckets", "/count").stream()
                                .mapToInt(Integer::parseInt)
                                .sum())
                        .isEqualTo(holdings.size()));
        routes.use("GET /v1/sets/{set}/changes", () -> {
            try (EventStream feed = new EventStream(api, SET + "/changes")) {
                assertThat(feed.next().name()).isEqualTo("ready");
            }
        });
        routes.use(
                "POST /v1/sets/{set}/diff, with a set",
                () -> checkLacking(api.post(SET + "/diff?with=" + Holdings.REPLICA, "")));
        routes.use(
                "POST /v1/sets/{set}/diff, with a body",
                () -> new Orders(Holdings.LACKING, holdings.size()).csv(),
                body -> checkLacking(api.post(SET + "/diff", Api.CSV, body)));
        routes.use(
                "POST /v1/sets/{set}/records/replace, 100",
                () -> Api.ids(SOME).replace("\"ids\"", "\"add\":" + SOME.json() + ",\"delete\""),
                body -> assertThat(api.post(SET + "/records/replace", body).ok().text("/deleted"))
                        .isEqualTo("100"));
    }

    private void keys() {
        String key = KEYED + "/keys/draft";
        routes.pair(
                "PUT /v1/sets/{set}/keys/{key}",
                () -> api.put(key, "{\"payload\":\"Buy milk\"}").ok(),
                "DELETE /v1/sets/{set}/keys/{key}",
                written -> assertThat(api.delete(key).ok().text("/added")).isEqualTo("1"));
        routes.use(
                "GET /v1/sets/{set}/keys/{key}",
                () -> assertThat(api.get(KEYED + "/keys/key-17").ok().text("/payload"))
                        .isEqualTo("17"));
        routes.use(
                "GET /v1/sets/{set}/keys, a late page",
                () -> assertThat(api.get(KEYED + "/keys?after=key-9&limit=100")
                                .ok()
                                .each("/records", "/key"))
                        .hasSize(100));
        routes.use(
                "POST /v1/sets/{set}/records/wanted, 100",
                () -> api.post(KEYED + "/records/wanted", Api.ids(SOME)).is(Api.ids(SOME)));
    }

    private void catalog() {
        String lookup = "{\"nameHashes\":[\"%s\"]}"
                .formatted(Id.sha256(Holdings.SET.getBytes(UTF_8)).toHex().substring(0, 16));
        routes.use("GET /v1/catalog/socket, all small sets", () -> {
            try (TestSocket socket = new TestSocket(api, "/v1/catalog/socket?sets=small-*")) {
                assertThat(Found.between(VectorStorage.of(List.of()), socket::exchange)
                                .need())
                        .hasSize(holdings.size() / 100);
            }
        });
        routes.use(
                "POST /v1/catalog/lookup",
                () -> assertThat(api.post("/v1/catalog/lookup", lookup).ok().each("/sets", "/name"))
                        .containsExactly(Holdings.SET));
        routes.use("GET /v1/catalog/changes", () -> {
            try (EventStream feed = new EventStream(api, "/v1/catalog/changes")) {
                assertThat(feed.next().name()).isEqualTo("reconcile");
            }
        });
    }

    private void reconciling() {
        Supplier<String> session = () -> api.openSession(Holdings.SET);
        routes.use(
                "POST /v1/sets/{set}/reconcile, d = 100",
                () -> holdings.records().reconcile(api.responder(SET + "/reconcile")));
        routes.use("GET /v1/sets/{set}/socket, d = 100", () -> {
            try (Link socket = service.socket(Holdings.SET)) {
                holdings.records().reconcile(socket::exchange);
            }
        });
        routes.use("POST /v1/sessions", () -> api.openSession(Holdings.SET));
        routes.use(
                "POST /v1/sessions/{id}/messages, d = 100",
                session,
                path -> holdings.records().reconcile(api.responder(path + "/messages")));
        routes.use("GET /v1/sessions/{id}", session, path -> api.get(path).ok());
        routes.use("DELETE /v1/sessions/{id}", session, path -> api.delete(path).expect(204));
        routes.use("GET /v1/admin/sessions", () -> api.get("/v1/admin/sessions").ok());
    }

    private static void checkLacking(Reply diff) {
        assertThat(diff.ok().each("/onlyInSet", "/id"))
                .hasSameElementsAs(new Orders(0, Holdings.LACKING)
                        .stream().map(item -> item.id().toHex()).toList());
        assertThat(diff.each("/onlyInOther", "/id")).isEmpty();
    }
}
