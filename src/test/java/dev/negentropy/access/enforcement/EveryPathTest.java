package dev.negentropy.access.enforcement;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.negentropy.nostr.ClientMessage;
import dev.negentropy.testing.Admin;
import dev.negentropy.testing.Api;
import dev.negentropy.testing.Author;
import dev.negentropy.testing.Guarded;
import dev.negentropy.testing.NostrClient;
import dev.negentropy.testing.TestSocket;
import java.io.IOException;
import java.net.http.HttpRequest;
import java.net.http.WebSocketHandshakeException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.BiConsumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.yaml.snakeyaml.Yaml;
import tools.jackson.databind.JsonNode;

/** Walks every route in openapi.yaml and every relay verb as each kind of caller. */
class EveryPathTest {

    private static final Api ROOT = Guarded.SERVICE.api();
    private static final Admin ADMIN = new Admin(ROOT);
    private static final String PROTECTED_EVENT = Author.json(Author.create().event(1, 5000, "", "r=accounts"));

    private enum Need {
        NOTHING,
        ANY_PRINCIPAL,
        OWN_SESSION,
        READ_SET,
        WRITE_SET,
        READ_EVENTS,
        WRITE_EVENTS,
        ADMIN
    }

    /** What a route takes, and a request to it that succeeds when it is allowed, or at worst finds nothing. */
    private record Route(Need need, String type, String body) {}

    private static final Map<String, Route> ROUTES = routes("""
            GET / NOTHING
            POST / ADMIN application/nostr+json+rpc {"method":"supportedmethods"}
            GET /v1/me ANY_PRINCIPAL
            GET /v1/sets ANY_PRINCIPAL
            GET /v1/catalog/socket READ_SET
            POST /v1/catalog/lookup READ_SET application/json {"nameHashes":[]}
            GET /v1/catalog/changes READ_SET
            GET /v1/sets/{set} READ_SET
            PUT /v1/sets/{set} WRITE_SET application/json {}
            DELETE /v1/sets/{set} ADMIN
            GET /v1/sets/{set}/records READ_SET
            POST /v1/sets/{set}/records WRITE_SET application/json []
            POST /v1/sets/{set}/records/fetch READ_SET application/json {"ids":[]}
            POST /v1/sets/{set}/records/existing READ_SET application/json {"ids":[]}
            POST /v1/sets/{set}/records/delete WRITE_SET application/json {"ids":[]}
            POST /v1/sets/{set}/records/replace WRITE_SET application/json {"delete":[],"add":[]}
            POST /v1/sets/{set}/records/wanted READ_SET application/json {"ids":[]}
            GET /v1/sets/{set}/keys READ_SET
            GET /v1/sets/{set}/keys/{key} READ_SET
            PUT /v1/sets/{set}/keys/{key} WRITE_SET application/json {"payload":"x"}
            DELETE /v1/sets/{set}/keys/{key} WRITE_SET
            GET /v1/sets/{set}/fingerprints READ_SET
            GET /v1/sets/{set}/changes READ_SET
            GET /v1/sets/{set}/socket READ_SET
            POST /v1/sets/{set}/diff READ_SET application/json []
            POST /v1/sets/{set}/reconcile READ_SET text/plain 61
            POST /v1/sessions READ_SET application/json {"set":"{set}"}
            GET /v1/sessions/{id} OWN_SESSION
            DELETE /v1/sessions/{id} OWN_SESSION
            POST /v1/sessions/{id}/messages OWN_SESSION text/plain 61
            POST /v1/events WRITE_EVENTS application/json {event}
            POST /v1/events/query READ_EVENTS application/json {filter}
            POST /v1/events/count READ_EVENTS application/json {filter}
            GET /v1/admin/sessions ADMIN
            GET /v1/admin/keys ADMIN
            POST /v1/admin/keys ADMIN application/json {"name":"x"}
            DELETE /v1/admin/keys/{id} ADMIN
            GET /v1/admin/acl ADMIN
            POST /v1/admin/acl ADMIN application/json {"principalType":"subject","principal":"x","capability":"admin"}
            DELETE /v1/admin/acl/{id} ADMIN
            POST /v1/admin/acl/check ADMIN application/json {"set":"x"}
            GET /v1/admin/acl/protected ADMIN
            GET /v1/admin/identity ADMIN
            PUT /v1/admin/identity ADMIN application/json {"secretKey":"0101010101010101010101010101010101010101010101010101010101010101"}
            POST /v1/admin/identity/rotate ADMIN
            GET /v1/admin/moderation/{list} ADMIN
            POST /v1/admin/moderation/{list} ADMIN application/json {"value":"65535"}
            DELETE /v1/admin/moderation/{list} ADMIN
            GET /v1/admin/audit ADMIN
            POST /v1/admin/events/delete ADMIN application/json {"ids":[]}
            GET /v1/admin/peers ADMIN
            PUT /v1/admin/peers/{id} ADMIN application/json {}
            GET /v1/admin/peers/{id} ADMIN
            DELETE /v1/admin/peers/{id} ADMIN
            POST /v1/admin/peers/{id}/start ADMIN
            POST /v1/admin/peers/{id}/stop ADMIN
            POST /v1/admin/peers/{id}/runs ADMIN
            GET /v1/admin/peers/{id}/runs ADMIN
            GET /v1/admin/peers/{id}/runs/{run} ADMIN
            POST /v1/admin/peers/{id}/runs/{run}/abort ADMIN
            """);

    static Stream<String> documentedRoutes() throws IOException {
        Map<String, Map<String, Map<String, Object>>> document =
                new Yaml().load(Files.readString(Path.of("openapi.yaml")));
        return document.get("paths").entrySet().stream()
                .flatMap(path -> path.getValue().keySet().stream()
                        .map(method -> method.toUpperCase(Locale.ROOT) + " " + path.getKey()));
    }

    @ParameterizedTest
    @MethodSource("documentedRoutes")
    void aRouteServesOnlyThoseWithTheRightGrant(String name) {
        assertThat(ROUTES).as("Every route must say here what it takes").containsKey(name);
        Route route = ROUTES.get(name);
        String set = ROOT.newSet(List.of());
        if (name.contains("{set}/keys")) {
            ROOT.put("/v1/sets/" + set, "{\"keyed\":true}").ok();
            ROOT.put("/v1/sets/" + set + "/keys/k", "{\"payload\":\"\"}").ok();
        }
        Admin.Key right = ADMIN.newKey();
        Admin.Key wrong = ADMIN.newKey();
        grantOnly(
                route.need(),
                set,
                (capability, scope) -> ADMIN.grant(right, capability, scope),
                (capability, scope) -> ADMIN.grant(wrong, capability, scope));
        String id =
                route.need() == Need.OWN_SESSION ? right.api().openSession(set).replace("/v1/sessions/", "") : "absent";

        List<Integer> statuses = Stream.of(
                        ROOT.withToken(null),
                        ROOT.withToken("wrong"),
                        ADMIN.newKey().api(),
                        wrong.api(),
                        right.api())
                .map(caller -> status(caller, name, route, set, id))
                .toList();

        int served = !id.equals("absent") || !name.contains("{id}") ? 200 : name.startsWith("PUT") ? 400 : 404;
        assertThat(statuses)
                .isEqualTo(
                        switch (route.need()) {
                            case NOTHING -> List.of(200, 200, 200, 200, 200);
                            case ANY_PRINCIPAL -> List.of(401, 401, 200, 200, 200);
                            case OWN_SESSION -> List.of(401, 401, 404, 404, 200);
                            default -> List.of(401, 401, 403, 403, served);
                        });
    }

    static Stream<Class<?>> verbs() {
        return Stream.of(ClientMessage.class.getPermittedSubclasses());
    }

    @ParameterizedTest
    @MethodSource("verbs")
    void aVerbServesOnlyThoseWithTheRightGrant(Class<?> verb) {
        Map<Class<?>, String> messages = Map.of(
                ClientMessage.Publish.class,
                "[\"EVENT\"," + PROTECTED_EVENT + "]",
                ClientMessage.Subscribe.class,
                "[\"REQ\",\"x\"," + Guarded.ACCOUNTS + "]",
                ClientMessage.Count.class,
                "[\"COUNT\",\"x\"," + Guarded.ACCOUNTS + "]",
                ClientMessage.AskHidden.class,
                "[\"HIDDEN\",\"x\"," + Guarded.ACCOUNTS + "]",
                ClientMessage.SyncOpen.class,
                "[\"NEG-OPEN\",\"x\"," + Guarded.ACCOUNTS + ",\"61\"]");
        if (!messages.containsKey(verb)) {
            assertThat(verb)
                    .as("Only verbs that reach no data, or only what another has opened, may go untried")
                    .isIn(
                            ClientMessage.Auth.class,
                            ClientMessage.SyncNext.class,
                            ClientMessage.SyncClose.class,
                            ClientMessage.Unsubscribe.class,
                            ClientMessage.Ping.class,
                            ClientMessage.Malformed.class);
            return;
        }
        Author right = Author.create();
        Author wrong = Author.create();
        grantOnly(
                verb == ClientMessage.Publish.class ? Need.WRITE_EVENTS : Need.READ_EVENTS,
                "a",
                (capability, scope) -> ADMIN.grant(right, capability, scope),
                (capability, scope) -> ADMIN.grant(wrong, capability, scope));

        List<String> replies = Stream.of(null, Author.create(), wrong, right)
                .map(author -> {
                    try (NostrClient client = new NostrClient(ROOT)) {
                        if (author != null) {
                            assertThat(client.authenticate(author)).isEqualTo("true");
                        }
                        client.socket().send(messages.get(verb));
                        JsonNode reply = client.next();
                        String prefix = reply.get(reply.size() - 1).asString("").replaceFirst(":.*", "");
                        return Set.of("CLOSED", "NEG-ERR").contains(reply.get(0).asString())
                                        || reply.path(2).toString().equals("false")
                                ? prefix
                                : "served";
                    }
                })
                .toList();

        assertThat(replies).containsExactly("auth-required", "restricted", "restricted", "served");
    }

    /** Gives one principal just what is needed, and another everything near it. */
    private static void grantOnly(
            Need need, String set, BiConsumer<String, String> right, BiConsumer<String, String> wrong) {
        Map<Need, List<String>> grants = Map.of(
                Need.READ_SET, List.of("sync_read", set),
                Need.WRITE_SET, List.of("sync_write", set),
                Need.READ_EVENTS, List.of("sync_read", Guarded.ACCOUNTS),
                Need.WRITE_EVENTS, List.of("sync_write", Guarded.ACCOUNTS));
        grants.forEach((granted, grant) -> (granted == need ? right : wrong).accept(grant.get(0), grant.get(1)));
        for (String capability : List.of("sync_read", "sync_write")) {
            Stream.of(set + "x*", set.substring(0, set.length() - 1) + "X", Guarded.BILLING)
                    .forEach(scope -> wrong.accept(capability, scope));
        }
        if (need == Need.ADMIN) {
            right.accept("admin", "");
        } else if (need == Need.OWN_SESSION) {
            right.accept("sync_read", set);
        }
    }

    /** Returns 200 for any success. */
    private static int status(Api caller, String name, Route route, String set, String id) {
        String[] request = (name.contains("/catalog/") ? name + "?sets={set}" : name)
                .replace("{set}", set)
                .replace("{id}", id)
                .replace("{run}", "1")
                .replace("{key}", "k")
                .replace("{list}", "disallowed-kinds?value=65535")
                .split(" ", 2);
        if (name.endsWith("/socket")) {
            return socketStatus(caller, request[1]);
        }
        String body = route.body()
                .replace("{set}", set)
                .replace("{event}", PROTECTED_EVENT)
                .replace("{filter}", Guarded.ACCOUNTS);
        int status = caller.status(caller.request(request[1], "Content-Type", route.type())
                .method(request[0], HttpRequest.BodyPublishers.ofString(body)));
        return status / 100 == 2 ? 200 : status;
    }

    private static int socketStatus(Api caller, String path) {
        try (TestSocket socket = new TestSocket(caller, path)) {
            CompletableFuture<Boolean> sent = socket.raw()
                    .sendBinary(ByteBuffer.wrap(new byte[] {0x61}), true)
                    .handle((open, closed) -> closed == null);
            await().until(() -> sent.isDone() && socket.hasSpoken());
            return socket.isOpen() ? 200 : socket.closure().startsWith("1008 forbidden") ? 403 : 500;
        } catch (CompletionException e) {
            return ((WebSocketHandshakeException) e.getCause()).getResponse().statusCode();
        }
    }

    private static Map<String, Route> routes(String table) {
        return table.lines()
                .map(line -> line.split(" ", 5))
                .collect(Collectors.toMap(
                        row -> row[0] + " " + row[1],
                        row -> new Route(
                                Need.valueOf(row[2]),
                                row.length > 3 ? row[3] : Api.JSON,
                                row.length > 4 ? row[4] : "")));
    }
}
