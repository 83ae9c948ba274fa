package dev.negentropy.chart;

import static dev.negentropy.chart.Release.NAME;
import static dev.negentropy.chart.Release.everyOption;
import static dev.negentropy.chart.Release.install;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;

import com.marcnuri.helm.LintResult;
import io.fabric8.kubernetes.api.model.Container;
import io.fabric8.kubernetes.api.model.ContainerPort;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.PodSpec;
import io.fabric8.kubernetes.api.model.Service;
import io.fabric8.kubernetes.api.model.Volume;
import io.fabric8.kubernetes.api.model.VolumeMount;
import io.fabric8.kubernetes.api.model.apps.Deployment;
import io.fabric8.kubernetes.api.model.apps.StatefulSet;
import io.fabric8.kubernetes.api.model.autoscaling.v2.HorizontalPodAutoscaler;
import io.fabric8.kubernetes.api.model.gatewayapi.v1.HTTPRoute;
import io.fabric8.kubernetes.api.model.networking.v1.Ingress;
import io.fabric8.kubernetes.api.model.networking.v1.NetworkPolicy;
import io.fabric8.kubernetes.api.model.policy.v1.PodDisruptionBudget;
import io.fabric8.openshift.api.model.monitoring.v1.PrometheusRule;
import io.fabric8.openshift.api.model.monitoring.v1.ServiceMonitor;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.dataformat.yaml.YAMLMapper;

class ChartTest {

    private static final String EXTERNAL = "externalDatabase: {url: 'r2dbc:postgresql://postgres.example/db'}\n";

    private static final Release DEFAULTS = install("{}");
    private static final Release EVERYTHING = install(everyOption());

    static Stream<String> variants() {
        return Stream.of(
                "{}",
                "persistence: {existingClaim: mine}",
                "{settings: null, resources: null, networkPolicy: {enabled: true}}",
                EXTERNAL + "replicaCount: 3",
                everyOption());
    }

    @Test
    void passesStrictLint() {
        LintResult result = StandInCluster.CHART.lint().strict().call();

        assertThat(result.isFailed()).as("%s", result.getMessages()).isFalse();
    }

    @Test
    void aMisspeltFieldIsCaught() {
        assertThatThrownBy(() -> install("extraVolumeMounts: [{name: ca, mountPath: /ca, readonly: true}]"))
                .hasMessageContaining(".spec.template.spec.containers.volumeMounts.readonly");
    }

    @Test
    void runsTheImageOfThisVersion() throws IOException {
        String version = DEFAULTS.container().getImage().replace("negentropy-service:", "");

        assertThat(Files.readString(Path.of("pom.xml")))
                .containsIgnoringWhitespaces("negentropy-service</artifactId><version>" + version + "</version>");
    }

    @Test
    void byDefaultOneReplicaKeepsItsDatabaseOnAVolume() {
        var spec = DEFAULTS.only(StatefulSet.class).getSpec();

        assertThat(DEFAULTS.kinds())
                .containsExactlyInAnyOrder("StatefulSet", "ConfigMap", "Secret", "Service", "Service", "Pod");
        assertThat(spec.getReplicas()).isOne();
        assertThat(DEFAULTS.container().getVolumeMounts())
                .extracting(VolumeMount::getName, VolumeMount::getMountPath)
                .contains(tuple(
                        spec.getVolumeClaimTemplates().get(0).getMetadata().getName(),
                        DEFAULTS.settings().at("/negentropy/data-dir").asString()));
    }

    @Test
    void theClaimHasTheSizeAndClassThatWereAskedFor() {
        var claim = install("persistence: {size: 1Ti, storageClass: fast}")
                .only(StatefulSet.class)
                .getSpec()
                .getVolumeClaimTemplates()
                .get(0)
                .getSpec();

        assertThat(claim.getStorageClassName()).isEqualTo("fast");
        assertThat(claim.getResources().getRequests().get("storage")).hasToString("1Ti");
    }

    @Test
    void anExternalDatabaseMakesADeployment() {
        Release release = install(EXTERNAL + "replicaCount: 3");

        assertThat(release.kinds()).doesNotContain("StatefulSet");
        assertThat(release.only(Deployment.class).getSpec().getReplicas()).isEqualTo(3);
    }

    @Test
    void theAutoscalerAloneSetsTheReplicas() {
        var target = EVERYTHING.only(HorizontalPodAutoscaler.class).getSpec().getScaleTargetRef();

        assertThat(EVERYTHING
                        .named(Deployment.class, target.getName())
                        .getSpec()
                        .getReplicas())
                .isNull();
    }

    @ParameterizedTest
    @MethodSource("variants")
    void everyMountHasExactlyOneVolume(String values) {
        Release release = install(values);
        List<String> volumes = new ArrayList<>(release.pod().getSpec().getVolumes().stream()
                .map(Volume::getName)
                .toList());
        release.all(StatefulSet.class).stream()
                .flatMap(set -> set.getSpec().getVolumeClaimTemplates().stream())
                .forEach(claim -> volumes.add(claim.getMetadata().getName()));

        assertThat(release.container().getVolumeMounts())
                .extracting(VolumeMount::getName)
                .containsExactlyInAnyOrderElementsOf(volumes);
    }

    @ParameterizedTest
    @MethodSource("variants")
    void podsAreRestrictedAndRunAsTheImagesUser(String values) throws IOException {
        Release release = install(values);

        for (PodSpec pod :
                List.of(release.pod().getSpec(), release.only(Pod.class).getSpec())) {
            var user = pod.getSecurityContext();
            var container = pod.getContainers().get(0).getSecurityContext();
            assertThat(Files.readAllLines(Path.of("Dockerfile")))
                    .contains("USER " + user.getRunAsUser() + ":" + user.getRunAsGroup());
            assertThat(user.getRunAsNonRoot()).isTrue();
            assertThat(user.getSeccompProfile().getType()).isEqualTo("RuntimeDefault");
            assertThat(container.getReadOnlyRootFilesystem()).isTrue();
            assertThat(container.getAllowPrivilegeEscalation()).isFalse();
            assertThat(container.getCapabilities().getDrop()).containsExactly("ALL");
            assertThat(pod.getAutomountServiceAccountToken()).isFalse();
            assertThat(pod.getEnableServiceLinks()).isFalse();
        }
    }

    @Test
    void selectorsPickTheServicesPodsAndNotTheTests() {
        List<Map<String, String>> selectors = List.of(
                EVERYTHING.only(Deployment.class).getSpec().getSelector().getMatchLabels(),
                DEFAULTS.only(StatefulSet.class).getSpec().getSelector().getMatchLabels(),
                EVERYTHING.named(Service.class, NAME).getSpec().getSelector(),
                EVERYTHING.named(Service.class, NAME + "-management").getSpec().getSelector(),
                EVERYTHING
                        .only(PodDisruptionBudget.class)
                        .getSpec()
                        .getSelector()
                        .getMatchLabels(),
                EVERYTHING.only(NetworkPolicy.class).getSpec().getPodSelector().getMatchLabels());

        assertThat(selectors)
                .allMatch(selector ->
                        selects(selector, EVERYTHING.pod().getMetadata().getLabels()))
                .noneMatch(selector -> selects(selector, testPodLabels()));
    }

    @Test
    void theDefaultSettingsAreOnesThatTheServiceHas() {
        JsonNode known = YAMLMapper.shared().readTree(Path.of("application.yml"));

        assertThat(known.required("negentropy").propertyNames())
                .containsAll(DEFAULTS.settings().required("negentropy").propertyNames());
    }

    @Test
    void theExamplesInTheDocsInstall() throws IOException {
        assertThat(Pattern.compile("```yaml\n(.*?)```", Pattern.DOTALL)
                        .matcher(Files.readString(Path.of("docs/deploying.md")))
                        .results())
                .isNotEmpty()
                .allSatisfy(
                        example -> assertThat(install(example.group(1)).pod()).isNotEqualTo(DEFAULTS.pod()));
    }

    @Test
    void theContainersPortsAreThoseThatTheServiceListensOn() {
        assertThat(DEFAULTS.container().getPorts())
                .extracting(ContainerPort::getName, ContainerPort::getContainerPort)
                .containsExactly(
                        tuple("http", DEFAULTS.settings().at("/server/port").asInt()),
                        tuple(
                                "management",
                                DEFAULTS.settings()
                                        .at("/management/server/port")
                                        .asInt()));
    }

    @Test
    void theIngressAndTheLoadBalancerReachOnlyTheMainPort() {
        var rule = EVERYTHING.only(Ingress.class).getSpec().getRules().get(0);
        var backend = rule.getHttp().getPaths().get(0).getBackend().getService();
        var service = EVERYTHING.named(Service.class, backend.getName()).getSpec();

        assertThat(service.getType()).isEqualTo("LoadBalancer");
        assertThat(service.getPorts())
                .extracting(port -> port.getName(), port -> port.getTargetPort().getStrVal())
                .containsExactly(tuple(backend.getPort().getName(), "http"));
    }

    @Test
    void theHttpRouteReachesOnlyTheMainPortAndLeavesFeedsOpen() {
        var route = EVERYTHING.only(HTTPRoute.class).getSpec();
        var backend = route.getRules().get(0).getBackendRefs().get(0);

        assertThat(route.getParentRefs().get(0).getSectionName()).isEqualTo("https");
        assertThat(route.getHostnames()).containsExactly("route.example");
        assertThat(route.getRules().get(0).getTimeouts().getRequest()).isEqualTo("0s");
        assertThat(EVERYTHING.named(Service.class, backend.getName()).getSpec().getPorts())
                .extracting(port -> port.getPort(), port -> port.getTargetPort().getStrVal())
                .containsExactly(tuple(backend.getPort(), "http"));
    }

    @Test
    void onOpenShiftThePodsAskOnlyForIdsThatWereChosen() throws IOException {
        try (StandInCluster cluster = new StandInCluster()) {
            cluster.becomeOpenShift();
            Release release = cluster.install("sync", "podSecurityContext: {fsGroup: 1000680000}");

            for (PodSpec pod :
                    List.of(release.pod().getSpec(), release.only(Pod.class).getSpec())) {
                assertThat(pod.getSecurityContext().getRunAsUser()).isNull();
                assertThat(pod.getSecurityContext().getRunAsGroup()).isNull();
                assertThat(pod.getSecurityContext().getFsGroup()).isEqualTo(1000680000);
                assertThat(pod.getSecurityContext().getRunAsNonRoot()).isTrue();
            }
        }
    }

    @Test
    void theNetworkPolicyOpensEachPortToItsOwnCallers() {
        var rules = EVERYTHING.only(NetworkPolicy.class).getSpec().getIngress();
        var byDefault = install("networkPolicy: {enabled: true}")
                .only(NetworkPolicy.class)
                .getSpec()
                .getIngress();

        assertThat(rules)
                .extracting(
                        rule -> rule.getPorts().get(0).getPort().getStrVal(),
                        rule -> rule.getFrom().get(0).getNamespaceSelector().getMatchLabels())
                .containsExactly(
                        tuple("http", Map.of("team", "edge")), tuple("management", Map.of("team", "monitoring")));
        assertThat(testPodLabels())
                .containsAllEntriesOf(
                        rules.get(0).getFrom().get(1).getPodSelector().getMatchLabels());
        assertThat(byDefault)
                .extracting(rule -> rule.getPorts().get(0).getPort().getStrVal(), rule -> rule.getFrom())
                .containsExactly(tuple("http", List.of()));
    }

    @Test
    void theAlertsSelectTheJobThatTheServiceMonitorMakes() {
        var monitor = EVERYTHING.only(ServiceMonitor.class).getSpec();
        List<Service> scraped = EVERYTHING.all(Service.class).stream()
                .filter(service -> selects(
                        monitor.getSelector().getMatchLabels(),
                        service.getMetadata().getLabels()))
                .toList();

        assertThat(scraped)
                .extracting(service -> service.getSpec().getPorts().get(0).getName())
                .containsExactly(monitor.getEndpoints().get(0).getPort());
        String job = scraped.get(0).getMetadata().getName();
        assertThat(EVERYTHING
                        .only(PrometheusRule.class)
                        .getSpec()
                        .getGroups()
                        .get(0)
                        .getRules())
                .isNotEmpty()
                .allSatisfy(rule ->
                        assertThat(rule.getExpr().getStrVal()).contains("{namespace=\"apps\", job=\"" + job + "\""));
    }

    @Test
    void secretsComeOnlyByReference() {
        assertThat(EVERYTHING.kinds()).doesNotContain("Secret");
        assertThat(secretKeys(EVERYTHING.container()))
                .containsExactlyInAnyOrder("admin", "identity", "database", "peer");
        assertThat(secretKeys(
                        EVERYTHING.only(Pod.class).getSpec().getContainers().get(0)))
                .containsExactly("admin");
    }

    @Test
    void podsAreReplacedWhenASettingChangesAndNotOtherwise() {
        assertThat(install("service: {port: 81}").pod()).isEqualTo(DEFAULTS.pod());
        assertThat(install("settings: {negentropy: {relay: {name: other}}}").pod())
                .isNotEqualTo(DEFAULTS.pod());
        assertThat(install("protectedFilters: [{kinds: [4]}]").pod()).isNotEqualTo(DEFAULTS.pod());
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            {}                                                                   |
            ingress: {enabled: true, host: a.example}                            | http://a.example
            ingress: {enabled: true, host: a.example, tlsSecretName: tls}        | https://a.example
            {ingress: {enabled: true, host: a.example}, publicUrl: "https://b"}  | https://b
            httpRoute: {enabled: true, host: c.example, parentRefs: [{name: g}]} | https://c.example
            """)
    void thePublicUrlDefaultsToTheIngressOrTheRoute(String values, String url) {
        assertThat(install(values).settings().at("/negentropy/public-url").asString(null))
                .isEqualTo(url);
    }

    @Test
    void theLongestReleaseNameGivesValidNames() throws IOException {
        try (StandInCluster cluster = new StandInCluster()) {
            assertThat(cluster.install("r".repeat(53), everyOption()).resources())
                    .extracting(resource -> resource.getMetadata().getName())
                    .allMatch(name -> name.matches("[a-z-]{1,62}[a-z]"));
        }
    }

    @Test
    void eachInstallGetsItsOwnTokenAndAnUpgradeKeepsIt() throws IOException {
        try (StandInCluster cluster = new StandInCluster()) {
            String token = cluster.install("sync", "{}").generatedToken();

            assertThat(token).matches("[A-Za-z0-9]{48}").isNotEqualTo(DEFAULTS.generatedToken());
            assertThat(cluster.upgrade("sync", "service: {port: 81}").generatedToken())
                    .isEqualTo(token);
        }
    }

    @Test
    void theNotesSayHowToCallTheService() {
        assertThat(DEFAULTS.notes())
                .contains("claim data-sync-negentropy-0", "apps sync-negentropy -o", ".data \"admin-token\"")
                .contains("service/sync-negentropy 8080:80", "http://localhost:8080/v1/sets");
        assertThat(EVERYTHING.notes())
                .contains("apps mine -o", ".data \"admin\"", "https://sync.example/v1/sets")
                .doesNotContain("port-forward", "trusted-proxies");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            replicaCount: 2                                                   | embedded database serves one replica
            autoscaling: {enabled: true}                                      | embedded database serves one replica
            autoscaling: {minReplicas: 5}                                     | is above autoscaling.maxReplicas
            externalDatabase: {passwordSecret: {name: a, key: b}}             | externalDatabase.url is not
            externalDatabase: {url: "r2dbc:postgresql://me:pw@db/x"}          | Give the password as
            externalDatabase: {url: "r2dbc:postgresql://db/x?password=pw"}    | Give the password as
            externalDatabase: {url: "jdbc:postgresql://db/x"}                 | r2dbc
            ingress: {enabled: true}                                          | needs ingress.host
            httpRoute: {enabled: true, host: a.example}                       | httpRoute.parentRefs
            prometheusRule: {enabled: true}                                   | Set serviceMonitor.enabled
            {serviceMonitor: {enabled: true}, networkPolicy: {enabled: true}} | networkPolicy.managementFrom
            settings: {negentropy: {admin-token: a}}                          | use adminTokenSecret
            settings: {negentropy.identity: {secretKey: a}}                   | use identityKeySecret
            settings: {server.port: 9000}                                     | use service.port
            replicas: 2                                                       | replicas
            adminTokenSecret: {name: mine}                                    | adminTokenSecret
            peers: {eu: {url: "https://eu.example", token: plain}}            | token
            peers: {EU_1: {url: "https://eu.example"}}                        | EU_1
            """)
    void valuesThatCannotWorkAreRefused(String values, String message) {
        assertThatThrownBy(() -> install(values))
                .isInstanceOf(IllegalStateException.class)
                .hasMessageContaining(message);
    }

    private static Map<String, String> testPodLabels() {
        return EVERYTHING.only(Pod.class).getMetadata().getLabels();
    }

    private static boolean selects(Map<String, String> selector, Map<String, String> labels) {
        return labels.entrySet().containsAll(selector.entrySet());
    }

    private static Stream<String> secretKeys(Container container) {
        return container.getEnv().stream()
                .filter(variable -> variable.getValueFrom() != null)
                .map(variable -> variable.getValueFrom().getSecretKeyRef().getKey());
    }
}
