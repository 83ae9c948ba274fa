package dev.negentropy.peers.sets;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.negentropy.access.NegentropyPolicy;
import dev.negentropy.access.QueryPolicy;
import dev.negentropy.access.RequestContext;
import dev.negentropy.access.Selection;
import dev.negentropy.access.SubscriptionPolicy;
import dev.negentropy.peers.Nodes;
import dev.negentropy.peers.PeerApi;
import dev.negentropy.protocol.Items;
import dev.negentropy.records.CatalogEntry;
import dev.negentropy.testing.Admin;
import dev.negentropy.testing.Api;
import dev.negentropy.testing.EventStream;
import dev.negentropy.testing.TestService;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.web.server.ServerWebExchange;
import org.springframework.web.server.WebFilter;
import org.springframework.web.server.WebFilterChain;
import reactor.core.publisher.Mono;

/** Peers whose sets are patterns. */
class PatternSyncTest {

    private static final TestService SOURCE = TestService.start(List.of(SourceRules.class));
    private static final String LIVE = "\"live\":true,\"interval\":\"1h\"";

    private final Api here = Nodes.HERE.api();
    private final Api there = SOURCE.api();
    private final SourceRules rules = SOURCE.bean(SourceRules.class);
    private final String prefix = Api.newSetName() + ":";

    /** Records the paths that are requested, hides a set at each policy stage, and can remove the catalog's routes. */
    static class SourceRules implements WebFilter, QueryPolicy, NegentropyPolicy, SubscriptionPolicy {

        final Queue<String> paths = new ConcurrentLinkedQueue<>();
        volatile boolean hasCatalog = true;

        @Override
        public Mono<Void> filter(ServerWebExchange exchange, WebFilterChain chain) {
            String path = exchange.getRequest().getURI().getPath();
            paths.add(path);
            return hasCatalog || !path.startsWith("/v1/catalog")
                    ? chain.filter(exchange)
                    : chain.filter(exchange.mutate()
                            .request(request -> request.path("/v1/absent"))
                            .build());
        }

        @Override
        public void checkQuery(RequestContext context, Selection selection) {
            refuse(context, selection, "no-query");
        }

        @Override
        public void checkReconciliation(RequestContext context, Selection selection) {
            refuse(context, selection, "no-reconciliation");
        }

        @Override
        public void checkSubscription(RequestContext context, Selection selection) {
            refuse(context, selection, "no-subscription");
        }

        private static void refuse(RequestContext context, Selection selection, String suffix) {
            if (selection instanceof Selection.OfSet one && one.set().endsWith(suffix)) {
                throw context.denied("Not this set");
            }
        }
    }

    @AfterEach
    void restoreCatalog() {
        rules.hasCatalog = true;
    }

    @AfterAll
    static void stopSource() {
        SOURCE.close();
    }

    @ParameterizedTest
    @CsvSource({
        "true, pull, received=3 accepted=3, both=3 equal=1 ours=4 theirs=2, both=2 equal=1 theirs=2",
        "true, push, sent=5, both=2 equal=1 ours=4, both=3 equal=1 ours=4 theirs=2",
        "true, both, received=3 accepted=3 sent=5, both=3 equal=1 ours=4 theirs=2, both=3 equal=1 ours=4 theirs=2",
        "true, mirror, incomplete received=3 accepted=3 deleted=1, both=2 equal=1 ours=4 theirs=2, both=2 equal=1 theirs=2",
        "false, both, received=3 accepted=3 sent=5, both=3 equal=1 ours=4 theirs=2, both=3 equal=1 ours=4 theirs=2"
    })
    void syncsAndCreatesTheSetsThatDifferAndAsksAboutNoOther(
            boolean hasCatalog, String direction, String counts, String sizesHere, String sizesThere) {
        rules.hasCatalog = hasCatalog;
        String outside = prefix.replace(':', '-');
        add(here, "equal", 0, 1);
        add(there, "equal", 0, 1);
        add(here, "both", 0, 2);
        add(there, "both", 1, 3);
        add(here, "ours", 0, 4);
        add(there, "theirs", 0, 2);
        there.add(outside, Items.numbered(0, 1)).ok();
        rules.paths.clear();

        try (PeerApi peer = define(direction)) {
            peer.run("succeeded " + counts);
        }

        assertThat(rules.paths).noneMatch(path -> path.contains("equal"));
        assertThat(rules.paths.contains("/v1/sets")).isEqualTo(!hasCatalog);
        assertThat(sizes(here)).isEqualTo(sizesHere);
        assertThat(sizes(there)).isEqualTo(sizesThere);
        here.get("/v1/sets/" + outside).expect(404);
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void findsTheFewThatDifferAmongThousands(boolean hasCatalog) {
        rules.hasCatalog = hasCatalog;
        Stream.of(SOURCE, Nodes.HERE)
                .forEach(service -> service.database()
                        .sql("INSERT INTO sets (name) SELECT '" + prefix
                                + "' || n FROM generate_series(1, 2500) AS n"));
        Stream.of("", "1", "1999", "999", "new").forEach(set -> add(there, set, 0, 1));
        rules.paths.clear();

        try (PeerApi peer = define("mirror")) {
            peer.run("succeeded received=5 accepted=5");
            assertThat(rules.paths).hasSizeLessThan(40);
        } finally {
            Nodes.HERE.database().sql("DELETE FROM sets WHERE version = 0 AND starts_with(name, '" + prefix + "')");
        }
    }

    @Test
    void emptySetsTheirKindAndFillingAreCarriedOver() {
        there.put(path("empty"), "{}").expect(201);
        there.put(path("keyed"), "{\"keyed\":true}").expect(201);
        there.put(path("loading"), "{\"filling\":true}").expect(201);
        add(there, "loading", 0, 1);

        try (PeerApi peer = define("mirror")) {
            peer.run("succeeded received=1 accepted=1");
            assertThat(sizes(here)).isEqualTo("empty=0 keyed=0 loading=1");
            assertThat(here.get(path("keyed")).json().has("keyed")).isTrue();
            assertThat(here.get(path("empty")).json().has("filling")).isFalse();
            assertThat(here.get(path("loading")).json().has("filling")).isTrue();

            there.put(path("loading"), "{\"filling\":false}").ok();
            peer.run("succeeded");
            assertThat(here.get(path("loading")).json().has("filling")).isFalse();
        }
    }

    @Test
    void aMirrorKeepsASetThatTheSourceRemovedAndSaysSo() {
        add(there, "a", 0, 2);
        try (PeerApi peer = define("mirror")) {
            peer.run("succeeded received=2 accepted=2");
            there.delete(path("a")).expect(204);
            peer.run("succeeded incomplete", prefix + "a", "never removes a set");
            assertThat(sizes(here)).isEqualTo("a=2");

            here.delete(path("a")).expect(204);
            peer.run("succeeded");
        }
    }

    @Test
    void aSetThatAPolicyRefusesIsNotRevealedAtThatStage() {
        try (EventStream feed = new EventStream(there, "/v1/catalog/changes?sets=" + prefix + "*");
                PeerApi peer = define("pull")) {
            feed.next();
            Stream.of("no-query", "no-subscription", "no-reconciliation", "open")
                    .forEach(set -> add(there, set, 0, 1));
            assertThat(feed.take(2))
                    .map(event -> event.data().get("set").asString())
                    .containsExactly(prefix + "no-reconciliation", prefix + "open");

            peer.run("succeeded received=2 accepted=2");
            assertThat(sizes(here)).isEqualTo("no-subscription=1 open=1");
        }
        there.post(
                        "/v1/catalog/lookup",
                        "{\"nameHashes\":[\"%016x\"]}".formatted(CatalogEntry.nameHash(prefix + "no-query")))
                .is("{\"sets\":[]}");
    }

    @Test
    void aKeyWithNoGrantForThePatternFailsTheRun() {
        try (PeerApi peer =
                PeerApi.define(here, PeerApi.sets(new Admin(there).newKey().api(), "pull", prefix + "*"))) {
            peer.run("failed", "sync_read");
        }
        here.put("/v1/admin/peers/p", "{" + PeerApi.sets(there, "pull", "a*b") + "}")
                .problem(400, "invalid_request", "pattern");
    }

    @Test
    void aLiveLinkSyncsOnlyTheSetsThatChangeOnEitherSide() {
        add(there, "before", 0, 1);
        try (PeerApi peer = define("both", LIVE)) {
            peer.awaitFollowing();
            await().untilAsserted(() -> assertThat(sizes(here)).isEqualTo("before=1"));
            // The first scheduled run comes within a second, and compares the catalogs.
            await().until(() -> here.get(peer.path() + "/runs").body().contains("schedule"));
            peer.run("succeeded");
            rules.paths.clear();

            add(there, "theirs", 0, 2);
            add(here, "ours", 0, 3);

            await().untilAsserted(() ->
                    assertThat(List.of(sizes(here), sizes(there))).containsOnly("before=1 ours=3 theirs=2"));
            assertThat(rules.paths).noneMatch(path -> path.contains("before") || path.equals("/v1/catalog/socket"));
        }
    }

    @Test
    void aSetThatFailsStopsNoOtherAndLiveRunsKeepReportingIt() {
        here.put(path("full"), "{\"quotaBytes\":1}").expect(201);
        Stream.of("a", "full", "z").forEach(set -> add(there, set, 0, 1));
        try (PeerApi peer = define("pull", LIVE)) {
            peer.awaitFollowing();
            peer.run("succeeded incomplete received=1", "Sets that failed: 1", prefix + "full", "quotaBytes");

            add(there, "later", 0, 1);
            await().until(() -> sizes(here).equals("a=1 full=0 later=1 z=1")
                    && !peer.status().get("running").asBoolean());
            assertThat(peer.status().get("health").asString()).isEqualTo("failing");

            here.put(path("full"), "{\"quotaBytes\":null}").ok();
            peer.run("succeeded( received=1 accepted=1)?");
            assertThat(sizes(here)).contains("full=1");
        }
    }

    @Test
    void aLiveLinkToAPeerWithNoCatalogSaysSoAndTheScheduleGoesOn() {
        rules.hasCatalog = false;
        add(there, "a", 0, 1);
        try (PeerApi peer = define("pull", LIVE)) {
            await().untilAsserted(() -> assertThat(sizes(here)).isEqualTo("a=1"));
            await().untilAsserted(() ->
                    assertThat(peer.status().path("reason").asString("")).contains("no catalog"));
        }
    }

    private PeerApi define(String direction, String... fields) {
        return PeerApi.define(
                here,
                Stream.concat(Stream.of(PeerApi.sets(there, direction, prefix + "*")), Stream.of(fields))
                        .toArray(String[]::new));
    }

    private String path(String set) {
        return "/v1/sets/" + prefix + set;
    }

    private void add(Api api, String set, int from, int to) {
        api.add(prefix + set, Items.numbered(from, to)).ok();
    }

    /** Returns the sets under the prefix, such as {@code a=1 b=0}. */
    private String sizes(Api api) {
        return api.get("/v1/sets?after=" + prefix)
                .ok()
                .json()
                .get("sets")
                .valueStream()
                .filter(set -> set.get("name").asString().startsWith(prefix))
                .map(set -> set.get("name").asString().substring(prefix.length()) + "=" + set.get("size"))
                .collect(Collectors.joining(" "));
    }
}
