package dev.negentropy.bench.strain;

import dev.negentropy.bench.support.Copy;
import dev.negentropy.bench.support.RunningService;
import dev.negentropy.protocol.Id;
import dev.negentropy.testing.Admin;
import dev.negentropy.testing.Api;
import java.util.Random;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** A typical use of each route of access and of peers. */
final class AdminUses {
    private final Random random = new Random(0);
    private final Routes routes;
    private final Api api;
    private final Holdings holdings;

    AdminUses(Routes routes, RunningService service, Holdings holdings) {
        this.routes = routes;
        this.api = service.api();
        this.holdings = holdings;
    }

    void addAll() {
        access();
        peers();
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
        get("/v1/me");
        Stream.of("keys", "acl", "acl/protected", "audit", "identity").forEach(path -> get("/v1/admin/" + path));
        routes.pair(
                "POST /v1/admin/keys",
                admin::newKey,
                "DELETE /v1/admin/keys/{id}",
                made -> api.delete("/v1/admin/keys/" + made.id()).expect(204));
        routes.pair(
                "POST /v1/admin/acl",
                () -> admin.grant(key, "sync_read", Holdings.SET),
                "DELETE /v1/admin/acl/{id}",
                admin::revoke);
        routes.pair("POST /v1/admin/moderation/{list}", ban, "DELETE /v1/admin/moderation/{list}", unban);
        routes.use(
                "GET /v1/admin/moderation/{list}",
                () -> api.get("/v1/admin/moderation/banned-pubkeys").ok());
        routes.use(
                "POST /v1/admin/acl/check",
                () -> api.post("/v1/admin/acl/check", "{\"set\":\"orders\"}").ok());
        routes.use(
                "PUT /v1/admin/identity",
                () -> api.put("/v1/admin/identity", "{\"secretKey\":\"" + Copy.randomId(random) + "\"}")
                        .ok());
        routes.use(
                "POST /v1/admin/identity/rotate",
                () -> api.post("/v1/admin/identity/rotate", "").ok());
    }

    private void peers() {
        String peer = "/v1/admin/peers/idle-0";
        String run = peer + "/runs/" + api.post(peer + "/runs", "").expect(202).text("/id");
        get("/v1/admin/peers");
        routes.pair(
                "PUT /v1/admin/peers/{id}",
                () -> api.put("/v1/admin/peers/new", holdings.peer()).expect(201),
                "DELETE /v1/admin/peers/{id}",
                made -> api.delete("/v1/admin/peers/new").expect(204));
        routes.use("GET /v1/admin/peers/{id}", () -> api.get(peer).ok());
        routes.use(
                "GET /v1/admin/peers/{id}/runs", () -> api.get(peer + "/runs").ok());
        routes.use("GET /v1/admin/peers/{id}/runs/{run}", () -> api.get(run).ok());
        String busy = "/v1/admin/peers/idle-1";
        routes.pair(
                "POST /v1/admin/peers/{id}/start",
                () -> api.post(busy + "/start", "").ok(),
                "POST /v1/admin/peers/{id}/stop",
                started -> api.post(busy + "/stop", "").ok());
        routes.pair(
                "POST /v1/admin/peers/{id}/runs",
                () -> api.post(busy + "/runs", "").expect(202).text("/id"),
                "POST /v1/admin/peers/{id}/runs/{run}/abort",
                id -> api.post(busy + "/runs/" + id + "/abort", "").expect(202));
    }

    private void get(String path) {
        routes.use("GET " + path, () -> api.get(path).ok());
    }
}
