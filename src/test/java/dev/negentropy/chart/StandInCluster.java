package dev.negentropy.chart;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.marcnuri.helm.Helm;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.zip.GZIPInputStream;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/**
 * Just enough of the Kubernetes API for Helm to install and upgrade the chart: it keeps objects, and runs nothing.
 *
 * <p>The library's {@code template} command would be simpler, but it leaves out hooks and notes, and sends the chart's
 * {@code lookup} to whichever cluster the developer is logged in to.
 */
final class StandInCluster implements AutoCloseable {

    static final Helm CHART = new Helm(Path.of("helm"));

    /** Helm records all that it rendered in a Secret, sent as protobuf, which holds gzipped JSON in base64. */
    private static final Pattern RECORD = Pattern.compile("H4sIAAAA[A-Za-z0-9+/=]+");

    private static final JsonMapper JSON = JsonMapper.shared();
    private static final String SECRETS = "/api/v1/namespaces/apps/secrets";
    private static final Map<String, List<String>> KINDS = Map.of(
            "v1",
            List.of("ConfigMap", "Secret", "Service"),
            "apps/v1",
            List.of("Deployment", "StatefulSet"),
            "autoscaling/v2",
            List.of("HorizontalPodAutoscaler"),
            "gateway.networking.k8s.io/v1",
            List.of("HTTPRoute"),
            "monitoring.coreos.com/v1",
            List.of("PrometheusRule", "ServiceMonitor"),
            "networking.k8s.io/v1",
            List.of("Ingress", "NetworkPolicy"),
            "policy/v1",
            List.of("PodDisruptionBudget"));

    private final Map<String, Object> objects = new ConcurrentHashMap<>(discovery(KINDS));
    private final HttpServer server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    private final Path valuesFile = Files.createTempFile("values", ".yaml");

    private volatile byte[] latestRecord;

    StandInCluster() throws IOException {
        objects.put(SECRETS, secrets(List.of()));
        server.createContext("/", this::answer);
        server.start();
    }

    /** Adds the API by which a chart recognizes OpenShift. */
    void becomeOpenShift() {
        Map<String, List<String>> kinds = new HashMap<>(KINDS);
        kinds.put("security.openshift.io/v1", List.of("SecurityContextConstraints"));
        objects.putAll(discovery(kinds));
    }

    /** Installs into the namespace "apps", with values written in YAML. */
    Release install(String name, String values) throws IOException {
        CHART.install()
                .withName(name)
                .withNamespace("apps")
                .withValuesFile(Files.writeString(valuesFile, values))
                .withKubeConfigContents(kubeConfig())
                .disableOpenApiValidation()
                .call();
        return recorded();
    }

    Release upgrade(String name, String values) throws IOException {
        CHART.upgrade()
                .withName(name)
                .withNamespace("apps")
                .withValuesFile(Files.writeString(valuesFile, values))
                .withKubeConfigContents(kubeConfig())
                .disableOpenApiValidation()
                .call();
        return recorded();
    }

    @Override
    public void close() throws IOException {
        server.stop(0);
        Files.delete(valuesFile);
    }

    private Release recorded() throws IOException {
        try (var json =
                new GZIPInputStream(new ByteArrayInputStream(Base64.getDecoder().decode(latestRecord)))) {
            return Release.of(JSON.readTree(json));
        }
    }

    private String kubeConfig() {
        return """
                {"apiVersion": "v1", "kind": "Config", "current-context": "test",
                 "contexts": [{"name": "test", "context": {"cluster": "test"}}],
                 "clusters": [{"name": "test", "cluster": {"server": "http://127.0.0.1:%d"}}]}
                """.formatted(server.getAddress().getPort());
    }

    private void answer(HttpExchange exchange) throws IOException {
        try (exchange) {
            String path = exchange.getRequestURI().getPath();
            if (Set.of("POST", "PUT").contains(exchange.getRequestMethod())) {
                byte[] object = exchange.getRequestBody().readAllBytes();
                store(path, object);
                send(exchange, exchange.getRequestHeaders().getFirst("Content-Type"), object);
            } else if (objects.containsKey(path)) {
                send(exchange, "application/json", JSON.writeValueAsBytes(objects.get(path)));
            } else {
                exchange.sendResponseHeaders(404, -1);
            }
        }
    }

    private void store(String path, byte[] object) {
        Matcher record = RECORD.matcher(new String(object, ISO_8859_1));
        if (record.find()) {
            latestRecord = record.group().getBytes(ISO_8859_1);
            objects.put(SECRETS, secrets(List.of(Map.of("data", Map.of("release", latestRecord)))));
        } else {
            JsonNode json = JSON.readTree(object);
            objects.put(path + "/" + json.requiredAt("/metadata/name").asString(), json);
        }
    }

    private static void send(HttpExchange exchange, String type, byte[] body) throws IOException {
        exchange.getResponseHeaders().set("Content-Type", type);
        // Spares each answer the wait for a delayed acknowledgement.
        exchange.getResponseHeaders().set("Connection", "close");
        exchange.sendResponseHeaders(200, body.length);
        exchange.getResponseBody().write(body);
    }

    private static Map<String, Object> secrets(List<Object> items) {
        return Map.of("apiVersion", "v1", "kind", "SecretList", "items", items);
    }

    private static Map<String, Object> discovery(Map<String, List<String>> kindsByVersion) {
        Map<String, Object> documents = new HashMap<>();
        documents.put("/version", Map.of("major", "1", "minor", "27", "gitVersion", "v1.27.0"));
        documents.put("/api", Map.of("versions", List.of("v1")));
        var groups = kindsByVersion.keySet().stream()
                .filter(version -> version.contains("/"))
                .map(StandInCluster::group);
        documents.put("/apis", Map.of("groups", groups.toList()));
        kindsByVersion.forEach((version, kinds) -> documents.put(
                (version.contains("/") ? "/apis/" : "/api/") + version,
                Map.of(
                        "groupVersion",
                        version,
                        "resources",
                        kinds.stream().map(StandInCluster::resource).toList())));
        return documents;
    }

    private static Map<String, Object> group(String groupVersion) {
        String[] parts = groupVersion.split("/", 2);
        return Map.of("name", parts[0], "versions", List.of(Map.of("groupVersion", groupVersion, "version", parts[1])));
    }

    private static Map<String, Object> resource(String kind) {
        return Map.of("kind", kind, "name", kind.toLowerCase(Locale.ROOT) + "s", "namespaced", true);
    }
}
