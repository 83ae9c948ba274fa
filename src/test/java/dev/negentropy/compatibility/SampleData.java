package dev.negentropy.compatibility;

import static org.awaitility.Awaitility.await;

import dev.negentropy.compatibility.Question.Verb;
import dev.negentropy.evolu.Device;
import dev.negentropy.nostr.Event;
import dev.negentropy.protocol.IdShape;
import dev.negentropy.protocol.Item;
import dev.negentropy.protocol.Items;
import dev.negentropy.testing.Admin;
import dev.negentropy.testing.Api;
import dev.negentropy.testing.Author;
import dev.negentropy.testing.EventStream;
import dev.negentropy.testing.TestSocket;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Fills a service with a little of all that it stores, and lists the questions that would show a loss of any of it. */
final class SampleData {

    private static final String PLAINTEXT = "\"enabled\":false,\"tls\":{\"mode\":\"plaintext\"}";

    private final Api api;
    private final Admin admin;
    private final List<Question> reads = new ArrayList<>();

    /** These change what the reads would show, and so come after them. */
    private final List<Question> writes = new ArrayList<>();

    private SampleData(Api api) {
        this.api = api;
        this.admin = new Admin(api);
    }

    static List<Question> write(Api api) {
        SampleData data = new SampleData(api);
        data.writeSets();
        data.writeKeyedSet();
        data.writeEvoluOwner();
        data.writeFeed();
        data.writeEvents();
        data.writeAccess();
        data.writePeers();
        data.read("/v1/sets");
        data.read("/v1/admin/audit");
        return Stream.concat(data.reads.stream(), data.writes.stream()).toList();
    }

    private void writeSets() {
        api.put("/v1/sets/orders", "{\"quotaBytes\":1000}").expect(201);
        api.post("/v1/sets/orders/records", """
        [{"timestamp": 0, "payload": "order-1,shipped"},
         {"timestamp": "2026-03-04", "payload": "caf\\u00e9 \\u0000 'quoted'"},
         {"timestamp": "18446744073709551614", "payloadBase64": "/wCA"},
         {"timestamp": 4, "payload": ""},
         {"timestamp": 5, "id": "%s"}]""".formatted(Items.id(5))).ok();
        api.add("rows", IdShape.BIG_ENDIAN_NUMBER.rowsWithout(64, 40, 43)).ok();
        api.put("/v1/sets/empty", "{}").expect(201);
        api.add("removed", Items.numbered(0, 2)).ok();
        api.delete("/v1/sets/removed").expect(204);

        for (String set : List.of("orders", "rows", "empty", "removed")) {
            read("/v1/sets/" + set);
            read("/v1/sets/" + set + "/records");
        }
        read("/v1/sets/orders/fingerprints?buckets=2");
        reads.add(asAdmin(Verb.SYNC, "/v1/sets/orders/reconcile", ""));
        reads.add(asAdmin(Verb.SYNC, "/v1/sets/rows/reconcile", ""));
        writes.add(asAdmin(
                Verb.POST, "/v1/sets/orders/records", "[{\"payload\":\"order-1,shipped\"},{\"payload\":\"new\"}]"));
        writes.add(asAdmin(Verb.POST, "/v1/sets/orders/records", "[{\"payload\":\"" + "x".repeat(1000) + "\"}]"));
        writes.add(asAdmin(Verb.GET, "/v1/sets/orders", ""));
        writes.add(asAdmin(Verb.POST, "/v1/sets/later/records", "[{\"payload\":\"first\"}]"));
        writes.add(asAdmin(Verb.GET, "/v1/sets/later/records", ""));
    }

    private void writeKeyedSet() {
        String set = "/v1/sets/todos";
        api.put(set, "{\"keyed\":true}").expect(201);
        api.post(set + "/records", """
                [{"key": "todo/17", "timestamp": 5, "payload": "Buy milk"},
                 {"key": "todo/17", "timestamp": 6, "payload": "Buy oat milk"},
                 {"key": "caf\\u00e9", "timestamp": 7, "deleted": true}]""").ok();
        api.put("/v1/sets/half-copied", "{\"filling\":true}").expect(201);

        Stream.of("", "/keys", "/records").forEach(part -> read(set + part));
        reads.add(asAdmin(Verb.SYNC, set + "/reconcile", ""));
        writes.add(asAdmin(Verb.POST, set + "/records", """
                [{"key": "caf\\u00e9", "timestamp": 6, "payload": "Too old"},
                 {"key": "todo/17", "timestamp": 8, "deleted": true}]"""));
        writes.add(asAdmin(Verb.GET, set + "/records", ""));
    }

    private void writeEvoluOwner() {
        Device phone = Device.ofNewOwner();
        try (TestSocket socket = new TestSocket(api.withToken(null), "/evolu")) {
            Device.checkAccepted(socket.exchange(phone.write(IntStream.range(0, 3))));
        }
        read("/v1/sets/" + phone.set() + "/records");
    }

    /** Takes positions before any change, inside a batch, and after a deletion. */
    private void writeFeed() {
        String path = "/v1/sets/followed/changes";
        api.put("/v1/sets/followed", "{}").expect(201);
        try (EventStream feed = new EventStream(api, path)) {
            List<EventStream.Event> events = new ArrayList<>(feed.take(1));
            api.add("followed", Items.numbered(0, 3)).ok();
            api.remove("followed", Items.numbered(1, 2)).ok();
            api.add("followed", List.of(new Item(Question.LAST_CHANGE, Items.id(3))))
                    .ok();
            events.addAll(feed.take(4));
            Stream.of(0, 2, 4)
                    .forEach(i ->
                            reads.add(asAdmin(Verb.FEED, path, events.get(i).id())));
        }
    }

    private void writeEvents() {
        Author alice = Author.create();
        Author banned = Author.create();
        Event deleted = alice.note(1);
        Event oldProfile = alice.event(2, 0, "old");
        admin.publish(
                deleted,
                oldProfile,
                banned.note(3),
                alice.event(4, 1, "a\0b", "t=news"),
                alice.event(5, 30023, "article", "d=first"),
                alice.note(6, "expiration=99999999999"),
                alice.note(7, "-"),
                alice.event(8, 4, "private", "p=" + banned.key()));
        admin.publish(alice.event(9, 0, "new"), alice.deletion(10, "e=" + deleted.id()));
        api.post("/v1/admin/moderation/banned-pubkeys", "{\"value\":\"" + banned.key() + "\",\"reason\":\"spam\"}");

        Event erased = alice.event(13, 7, "+");
        admin.publish(erased);
        api.post("/v1/admin/events/delete?block=true", "{\"kinds\":[7]}").is("{\"deleted\":1}");

        read("/v1/admin/moderation/banned-pubkeys");
        for (String filter : List.of("{}", "{\"#t\":[\"news\"]}", alice.filter("\"kinds\":[0,30023]"))) {
            reads.add(asAdmin(Verb.POST, "/v1/events/query", filter));
            reads.add(asAdmin(Verb.POST, "/v1/events/count", filter));
            reads.add(asAdmin(Verb.REQ, "/", filter));
            reads.add(asAdmin(Verb.SYNC, "/", filter));
        }
        for (Event event :
                List.of(deleted, erased, oldProfile, banned.note(11), alice.event(12, 30023, "revised", "d=first"))) {
            writes.add(asAdmin(Verb.POST, "/v1/events", Author.json(event)));
        }
        writes.add(asAdmin(Verb.POST, "/v1/events/query", "{}"));
    }

    private void writeAccess() {
        Admin.Key reader = admin.newKey();
        Admin.Key revoked = admin.newKey();
        admin.grant(reader, "sync_read", "ord*");
        admin.grant(Author.create(), "sync_write", "{\"kinds\":[5000],\"#r\":[\"accounts\"]}");
        admin.grant("subject", "auth0|17", "admin", "");
        api.delete("/v1/admin/keys/" + revoked.id()).expect(204);

        Stream.of("keys", "acl", "identity").forEach(list -> read("/v1/admin/" + list));
        reads.add(new Question(reader.api().token(), Verb.GET, "/v1/sets/orders", ""));
        reads.add(new Question(reader.api().token(), Verb.GET, "/v1/sets/rows", ""));
        reads.add(new Question(revoked.api().token(), Verb.GET, "/v1/sets/orders", ""));
    }

    /** Each peer is the service itself, and is stopped, so that opening the database later calls nobody. */
    private void writePeers() {
        String address = "://127.0.0.1:" + api.port();
        Map<String, String> peers = new LinkedHashMap<>();
        peers.put("relay", "\"url\":\"ws" + address + "\",\"filters\":[{\"kinds\":[1]}],\"direction\":\"both\"");
        peers.put(
                "mirror",
                "\"url\":\"http" + address + "\",\"sets\":[\"orders\"],\"direction\":\"mirror\",\"token\":\""
                        + api.token() + "\"");
        peers.put(
                "refused",
                "\"url\":\"http" + address + "\",\"sets\":[\"rows\"],\"interval\":\"5m\",\"token\":\"wrong\"");
        peers.forEach((id, fields) -> {
            String path = "/v1/admin/peers/" + id;
            api.put(path, "{" + fields + "," + PLAINTEXT + "}").expect(201);
            String run =
                    path + "/runs/" + api.post(path + "/runs", "").expect(202).text("/id");
            await().atMost(Duration.ofMinutes(1))
                    .until(() -> api.get(run).text("/state/type").equals("settled"));
            read(path + "/runs");
        });
        read("/v1/admin/peers");
    }

    private void read(String path) {
        reads.add(asAdmin(Verb.GET, path, ""));
    }

    private Question asAdmin(Verb verb, String path, String body) {
        return new Question(api.token(), verb, path, body);
    }
}
