package dev.negentropy.chart;

import static dev.negentropy.chart.Release.NAME;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.negentropy.nostr.Event;
import dev.negentropy.nostr.Signer;
import dev.negentropy.testing.Api;
import dev.negentropy.testing.Author;
import dev.negentropy.testing.NostrClient;
import io.fabric8.kubernetes.api.model.ConfigMap;
import io.fabric8.kubernetes.api.model.Container;
import io.fabric8.kubernetes.api.model.Probe;
import io.fabric8.openshift.api.model.monitoring.v1.PrometheusRule;
import io.fabric8.openshift.api.model.monitoring.v1.ServiceMonitor;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/**
 * Runs the jar as two releases configure it. The first has the default values. The second has it as a peer, and borrows
 * a schema of its database as an external one, since that asks for a password.
 */
class RenderedServiceIT {

    private static final String TOKEN = "a-token-of-my-own";
    private static final String SECRET_KEY = "07".repeat(32);
    private static final int SINCE = 1_766_188_800;
    private static final List<Event> NOTES = Author.create().notes(SINCE - 1, SINCE + 1);
    private static final Release DEFAULTS = Release.install("{}");

    private static final String VALUES = """
            externalDatabase:
              url: r2dbc:postgresql://127.0.0.1:%1$s/postgres?schema=second
              username: postgres
              passwordSecret: {name: mine, key: database}
            adminTokenSecret: {name: mine, key: admin}
            identityKeySecret: {name: mine, key: identity}
            ingress: {enabled: true, host: sync.example, tlsSecretName: certificate}
            protectedFilters:
              - {kinds: [5000, 5001], "#r": ["a, b"]}
            peers:
              first-sets:
                url: http://127.0.0.1:%2$d
                sets: [orders]
                tokenSecret: {name: mine, key: peer}
                tls: {mode: plaintext}
              first-relay:
                url: ws://127.0.0.1:%2$d
                filters: [{kinds: [1], since: %3$d}]
                tls: {mode: plaintext}
            settings:
              negentropy:
                shutdown-delay: 0s
                relay: {name: Second}
            """;

    @TempDir
    static Path firstRoot;

    @TempDir
    static Path secondRoot;

    private static LocalPod first;
    private static LocalPod second;

    @BeforeAll
    static void start() throws IOException {
        first = new LocalPod(firstRoot, DEFAULTS, Map.of(NAME + "/admin-token", DEFAULTS.generatedToken()));
        Api peer = first.http(DEFAULTS.generatedToken());
        peer.post("/v1/sets/orders/records", "[{\"payload\": \"order-17\"}]").ok();
        try (NostrClient client = new NostrClient(peer)) {
            client.store(NOTES);
        }

        String databasePort = Files.readAllLines(firstRoot.resolve("data/postgres/postmaster.pid"))
                .get(3);
        second = new LocalPod(
                secondRoot,
                Release.install(VALUES.formatted(databasePort, peer.port(), SINCE)),
                Map.of(
                        "mine/database",
                        Files.readString(firstRoot.resolve("data/postgres-password"))
                                .strip(),
                        "mine/admin",
                        TOKEN,
                        "mine/identity",
                        SECRET_KEY,
                        "mine/peer",
                        peer.token()));
        second.management();
    }

    @AfterAll
    static void stop() {
        Stream.of(second, first).filter(Objects::nonNull).forEach(LocalPod::close);
    }

    @Test
    void theProbesPassWithNoToken() throws IOException {
        Container container = DEFAULTS.container();
        for (Probe probe :
                List.of(container.getStartupProbe(), container.getLivenessProbe(), container.getReadinessProbe())) {
            assertThat(probe.getHttpGet().getPort().getStrVal()).isEqualTo("management");
            String path = probe.getHttpGet().getPath();
            assertThat(first.management().get(path).ok().text("/status")).isEqualTo("UP");
        }
    }

    @Test
    void theChartsTestPassesOnlyWithTheRightToken() throws IOException {
        assertThat(first.helmTest(Map.of())).isZero();
        assertThat(second.helmTest(Map.of())).isZero();
        assertThat(first.helmTest(Map.of("TOKEN", TOKEN))).isOne();
    }

    @Test
    void withAnExternalDatabaseNothingIsKeptInThePod() {
        assertThat(secondRoot.resolve("data")).doesNotExist();
    }

    @Test
    void theValuesReachTheService() throws IOException {
        Api api = second.http(TOKEN);

        assertThat(api.get("/v1/admin/identity").ok().text("/pubkey"))
                .isEqualTo(
                        new Signer(HexFormat.of().parseHex(SECRET_KEY)).pubkey().toHex());
        api.get("/v1/admin/acl/protected").is("{\"filters\": [{\"kinds\": [5000, 5001], \"#r\": [\"a, b\"]}]}");
        assertThat(api.get("/", "Accept", "application/nostr+json").ok().text("/name"))
                .isEqualTo("Second");
        try (NostrClient client = new NostrClient(api)) {
            assertThat(client.authenticate(Author.create(), "wss://sync.example"))
                    .isEqualTo("true");
        }
    }

    @Test
    void peersSyncWithTheirTokensAndFilters() throws IOException {
        Api api = second.http(TOKEN);

        try (NostrClient client = new NostrClient(api)) {
            await().atMost(Duration.ofSeconds(30)).untilAsserted(() -> {
                assertThat(api.get("/v1/sets/orders/records").ok().each("/records", "/payload"))
                        .containsExactly("order-17");
                assertThat(client.query("{\"kinds\": [1]}"))
                        .extracting(Event::id)
                        .containsExactly(NOTES.get(1).id());
            });
        }
    }

    @Test
    void alertsAndDashboardNameMetricsAndLabelsThatExist() throws IOException {
        Release release = Release.install(Release.everyOption());
        String path = release.only(ServiceMonitor.class)
                .getSpec()
                .getEndpoints()
                .get(0)
                .getPath();
        List<Selector> wanted = new ArrayList<>();
        for (String query : queriesOf(release)) {
            assertThat(Selector.inQuery(query)).as(query).isNotEmpty();
            wanted.addAll(Selector.inQuery(query));
        }
        Api management = second.management();

        // Some appear only after a first request, or a first run of a peer.
        await().atMost(Duration.ofSeconds(30)).untilAsserted(() -> {
            List<Selector> exposed = Selector.inScrape(management.get(path).ok().body());
            assertThat(wanted)
                    .filteredOn(selector -> exposed.stream().noneMatch(selector::finds))
                    .isEmpty();
        });
    }

    private static List<String> queriesOf(Release release) {
        List<String> queries = new ArrayList<>();
        release.only(PrometheusRule.class).getSpec().getGroups().stream()
                .flatMap(group -> group.getRules().stream())
                .map(rule -> rule.getExpr().getStrVal())
                // This one is Prometheus's own.
                .filter(query -> !query.startsWith("absent(up{"))
                .forEach(queries::add);
        JsonNode dashboard = JsonMapper.shared()
                .readTree(release.named(ConfigMap.class, NAME + "-dashboard")
                        .getData()
                        .get("negentropy.json"));
        dashboard
                .required("panels")
                .forEach(panel -> panel.required("targets")
                        .forEach(target -> queries.add(target.required("expr").asString())));
        dashboard
                .requiredAt("/templating/list")
                .valueStream()
                .filter(variable -> variable.required("type").asString().equals("query"))
                .forEach(variable -> queries.add(variable.required("query").asString()));
        return queries;
    }
}
