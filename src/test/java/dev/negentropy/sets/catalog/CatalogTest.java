package dev.negentropy.sets.catalog;

import static org.assertj.core.api.Assertions.assertThat;

import dev.negentropy.client.CatalogRoutes;
import dev.negentropy.client.http.TrafficListener;
import dev.negentropy.client.http.Transport;
import dev.negentropy.database.Notifications;
import dev.negentropy.index.LiveIndex;
import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.Item;
import dev.negentropy.protocol.Items;
import dev.negentropy.protocol.Negentropy;
import dev.negentropy.protocol.Round;
import dev.negentropy.records.CatalogEntry;
import dev.negentropy.records.Checksum;
import dev.negentropy.sync.side.Party;
import dev.negentropy.testing.Admin;
import dev.negentropy.testing.Api;
import dev.negentropy.testing.EventStream;
import dev.negentropy.testing.TestService;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class CatalogTest {

    private final TestService service = TestService.shared();
    private final Api root = service.api();
    private final Admin admin = new Admin(root);
    private final String prefix = Api.newSetName() + ":";
    private final String query = "?sets=" + prefix + "*";

    @Test
    void anItemIsMadeOfHashesOfTheNameAndOfTheEntry() {
        assertThat(new CatalogEntry("user:1", Checksum.fromHex("ff".repeat(32)), true, false).item())
                .isEqualTo(new Item(0, Id.fromHex("abc3a47b8ad18b85f309bc5af7486c16a4a9c5da47d3fed23464a2335129430a")));
        assertThat(new CatalogEntry("user:1", Checksum.fromHex("07"), false, true).item())
                .isEqualTo(new Item(0, Id.fromHex("abc3a47b8ad18b856ef65b258ff06f0851c9ba7293e79c37ae385bb5096f6dfe")));
    }

    @Test
    void overlappingPatternsAreReducedToTheWidest() {
        assertThat(SetPattern.disjoint(Stream.of("b", "ab*", "a", "a*", "b", "b1*", "a-")
                        .map(SetPattern::new)
                        .toList()))
                .map(SetPattern::text)
                .containsExactly("a*", "b", "b1*");
    }

    @Test
    void aCallerFindsOnlyTheMatchingSetsThatItsGrantsCover() throws IOException {
        Stream.of("a1", "a2", "b", "b2", "c")
                .forEach(set -> root.add(prefix + set, Items.numbered(0, 1)).ok());
        String outside = root.newSet(List.of());
        Admin.Key key = admin.newKey();
        Stream.of(prefix + "a*", prefix + "a1", prefix + "b", outside)
                .forEach(scope -> admin.grant(key, "sync_read", scope));
        admin.grant(key, "sync_write", prefix + "c");
        CatalogRoutes routes = routes(key.api());

        assertThat(allNameHashes(routes))
                .containsExactlyInAnyOrderElementsOf(hashes(prefix + "a1", prefix + "a2", prefix + "b"));
        assertThat(routes.lookUp(hashes(prefix + "a2", prefix + "b2", prefix + "c", outside)))
                .containsExactly(new CatalogEntry(
                        prefix + "a2",
                        Checksum.fromHex(root.get("/v1/sets/" + prefix + "a2").text("/checksum")),
                        false,
                        false));
    }

    @Test
    void aCatalogOfSeveralPagesIsComplete() throws IOException {
        service.database()
                .sql("INSERT INTO sets (name) SELECT '" + prefix + "' || n FROM generate_series(1, 5001) AS n");
        try {
            assertThat(Set.copyOf(allNameHashes(routes(root))))
                    .isEqualTo(Set.copyOf(hashes(IntStream.rangeClosed(1, 5001)
                            .mapToObj(n -> prefix + n)
                            .toArray(String[]::new))));
        } finally {
            service.database().sql("DELETE FROM sets WHERE starts_with(name, '" + prefix + "')");
        }
    }

    @Test
    void theFeedNamesReadableSetsAndFollowsChangesOfGrants() {
        Admin.Key key = admin.newKey();
        String first = admin.grant(key, "sync_read", prefix + "a*");
        try (EventStream feed = new EventStream(key.api(), "/v1/catalog/changes" + query)) {
            assertThat(feed.next().name()).isEqualTo("reconcile");
            root.add(prefix + "b", Items.numbered(0, 1)).ok();
            root.add(prefix + "a", Items.numbered(0, 1)).ok();
            assertThat(feed.next().data().get("set").asString()).isEqualTo(prefix + "a");

            String second = admin.grant(key, "sync_read", prefix + "b");
            assertThat(feed.next().name()).isEqualTo("reconcile");

            admin.revoke(first);
            admin.revoke(second);
            assertThat(Stream.generate(feed::next)
                            .takeWhile(Objects::nonNull)
                            .map(EventStream.Event::name)
                            .toList())
                    .endsWith("problem");
        }
    }

    @Test
    void aPollFindsWritesWhoseNotificationsWereLostThoughTheyCommitOutOfOrder() throws SQLException {
        Stream.of("early", "late", "untouched")
                .forEach(set -> service.database().sql("INSERT INTO sets (name) VALUES ('" + prefix + set + "')"));
        String write = "UPDATE sets SET filling = true WHERE name = '" + prefix;
        try (Connection slow = service.database().connect();
                Statement statement = slow.createStatement();
                EventStream feed = new EventStream(root, "/v1/catalog/changes" + query)) {
            feed.next();
            slow.setAutoCommit(false);
            statement.execute(write + "early'");
            service.database().sql(write + "late'");
            assertThat(poll(feed)).isEqualTo(prefix + "late");

            slow.commit();
            assertThat(poll(feed)).isEqualTo(prefix + "early");

            root.add(prefix + "last", Items.numbered(0, 1)).ok();
            assertThat(feed.next().data().get("set").asString()).isEqualTo(prefix + "last");
        }
    }

    @Test
    void tooManyChangedSetsBecomeOneRequestToReconcile() {
        ChangedSets changed = new ChangedSets();
        IntStream.rangeClosed(0, ChangedSets.MAX_NAMES).forEach(n -> changed.add("set" + n));
        assertThat(changed.take()).isEmpty();
        changed.add("a");
        assertThat(changed.take()).contains(Set.of("a"));
    }

    @Test
    void badInputIsRefusedWithItsCause() {
        root.post("/v1/catalog/lookup?sets=a*b", "{\"nameHashes\":[]}").problem(400, "invalid_request", "pattern");
        Stream.of("{}", "{\"nameHashes\":[null]}", "{\"nameHashes\":[\"12\"]}")
                .forEach(body -> root.post("/v1/catalog/lookup", body).problem(400, "invalid_request", "nameHashes"));
        root.post(
                        "/v1/catalog/lookup",
                        "{\"nameHashes\":[" + String.join(",", Collections.nCopies(1001, "\"0123456789abcdef\""))
                                + "]}")
                .problem(400, "invalid_request", "at most 1000");
    }

    private String poll(EventStream feed) {
        service.bean(Notifications.class).publish(CatalogFeed.POLL_TOPIC);
        return feed.next().data().get("set").asString();
    }

    private CatalogRoutes routes(Api api) {
        Transport.Bounds bounds =
                new Transport.Bounds(Duration.ofMinutes(1), Duration.ofMinutes(1), Transport.Bounds.ANY_BODY);
        URI url = URI.create("http://127.0.0.1:" + api.port() + "/v1");
        return new CatalogRoutes(
                new Transport(HttpClient.newHttpClient(), url, api.token(), bounds, TrafficListener.NONE),
                prefix + "*");
    }

    private static List<Long> allNameHashes(CatalogRoutes routes) throws IOException {
        List<Long> hashes = new ArrayList<>();
        Negentropy initiator = new Negentropy(LiveIndex.empty());
        try (Party.Remote catalog = routes.openParty()) {
            for (Optional<byte[]> message = Optional.of(initiator.initiate()); message.isPresent(); ) {
                Round round = initiator.reconcile(catalog.respond(message.get()));
                round.need().forEach(id -> hashes.add(CatalogEntry.nameHash(id)));
                message = round.next();
            }
        }
        return hashes;
    }

    private static List<Long> hashes(String... names) {
        return Stream.of(names).map(CatalogEntry::nameHash).toList();
    }
}
