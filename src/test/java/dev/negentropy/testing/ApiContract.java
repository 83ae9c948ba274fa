package dev.negentropy.testing;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.networknt.schema.Schema;
import com.networknt.schema.SchemaRegistry;
import com.networknt.schema.SchemaRegistryConfig;
import com.networknt.schema.dialect.Dialects;
import java.net.URI;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.springframework.http.server.PathContainer;
import org.springframework.web.util.pattern.PathPattern;
import org.springframework.web.util.pattern.PathPatternParser;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.node.ObjectNode;

/**
 * An OpenAPI document, as a check of answers: their status, their media type and their body, which may have no field
 * that the document leaves out. {@link Api} puts every answer of a {@link TestService} through it.
 */
public final class ApiContract {

    private static final Set<String> METHODS = Set.of("GET", "POST", "PUT", "PATCH", "DELETE");

    /** Longer bodies repeat what shorter ones show, and would slow the tests down. */
    private static final int LONGEST_BODY = 256 << 10;

    private static final Set<Integer> CHECKED_PORTS = ConcurrentHashMap.newKeySet();

    /** Generating a document takes seconds, so services share one for as long as it has the routes that they answer. */
    private static volatile ApiContract shared = new ApiContract("{\"paths\": {}}");

    private final JsonNode document;
    private final List<PathPattern> paths;
    private final Map<JsonNode, Schema> schemas = new ConcurrentHashMap<>();
    private final SchemaRegistry registry;

    public ApiContract(String json) {
        this.document = JsonMapper.shared().readTree(json);
        this.paths = document.required("paths").propertyNames().stream()
                .map(PathPatternParser.defaultInstance::parse)
                .sorted(Comparator.naturalOrder())
                .toList();
        for (JsonNode schema : document.at("/components/schemas")) {
            if (schema.has("properties") && !schema.has("additionalProperties")) {
                ((ObjectNode) schema).put("additionalProperties", false);
            }
        }
        this.registry = SchemaRegistry.withDialect(
                Dialects.getOpenApi31(),
                builder -> builder.schemas(Map.of("urn:api", document.toString()))
                        .schemaRegistryConfig(SchemaRegistryConfig.builder()
                                .formatAssertionsEnabled(true)
                                .build()));
    }

    static void startChecking(int port) {
        CHECKED_PORTS.add(port);
    }

    static void stopChecking(int port) {
        CHECKED_PORTS.remove(port);
    }

    /** Fails if the answer is a {@link TestService}'s, and not what its document says. */
    static void check(Reply reply) {
        URI uri = reply.response().uri();
        String method = reply.response().request().method();
        String path = uri.getRawPath();
        if (!CHECKED_PORTS.contains(uri.getPort())
                || !METHODS.contains(method)
                || reply.header("Content-Encoding") != null) {
            return;
        }
        if (path.startsWith("/v1/")
                && reply.status() < 300
                && shared.operation(method, path).isEmpty()) {
            shared = servedAt(uri);
            assertThat(shared.operation(method, path))
                    .as("%s %s in the API document", method, path)
                    .isPresent();
        }
        shared.check(
                method,
                path,
                reply.status(),
                reply.header("Content-Type"),
                reply.response().body());
    }

    /** Fails if the document has the route, and does not allow this answer to it. */
    public void check(String method, String path, int status, String contentType, byte[] body) {
        Optional<JsonNode> operation = operation(method, path);
        if (operation.isEmpty()) {
            return;
        }
        String answer = "the API document's account of the %d to %s %s".formatted(status, method, path);
        JsonNode responses = operation.get().required("responses");
        JsonNode response = responses.path(status >= 400 && !responses.has("" + status) ? "default" : "" + status);
        assertThat(response.isObject()).as("%s exists", answer).isTrue();
        JsonNode content = resolve(response).path("content");
        if (contentType == null) {
            // Netty itself refuses a request that it cannot parse, and gives no body.
            assertThat(content.isEmpty() || status >= 400)
                    .as("%s has no body", answer)
                    .isTrue();
            return;
        }
        String type = contentType.split(";", 2)[0];
        assertThat(content.propertyNames()).as(answer).contains(type);
        if (type.endsWith("json") && body.length <= LONGEST_BODY) {
            Schema schema = schemas.computeIfAbsent(content.get(type).required("schema"), this::compile);
            String text = new String(body, UTF_8);
            for (String value : type.equals(Api.NDJSON) ? text.lines().toList() : List.of(text)) {
                assertThat(schema.validate(JsonMapper.shared().readTree(value)))
                        .as(() -> "breaches of " + answer + ", which was " + value)
                        .isEmpty();
            }
        }
    }

    private static ApiContract servedAt(URI service) {
        HttpRequest request =
                HttpRequest.newBuilder(service.resolve("/v3/api-docs")).build();
        return new ApiContract(new Reply(Api.HTTP
                        .sendAsync(request, HttpResponse.BodyHandlers.ofByteArray())
                        .join())
                .ok()
                .body());
    }

    private Optional<JsonNode> operation(String method, String path) {
        PathContainer segments;
        try {
            segments = PathContainer.parsePath(path);
        } catch (IllegalArgumentException malformed) {
            return Optional.empty();
        }
        return paths.stream()
                .filter(pattern -> pattern.matches(segments))
                .flatMap(
                        pattern -> document
                                .get("paths")
                                .get(pattern.getPatternString())
                                .optional(method.toLowerCase(Locale.ROOT))
                                .stream())
                .findFirst();
    }

    private JsonNode resolve(JsonNode node) {
        return node.has("$ref")
                ? document.requiredAt(node.get("$ref").asString().substring(1))
                : node;
    }

    private Schema compile(JsonNode schema) {
        return registry.getSchema(schema.toString().replace("\"#/components/", "\"urn:api#/components/"));
    }
}
