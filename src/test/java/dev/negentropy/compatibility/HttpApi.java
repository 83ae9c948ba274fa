package dev.negentropy.compatibility;

import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.yaml.snakeyaml.Yaml;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/**
 * Describes an OpenAPI document by what travels on the wire. References are followed, and the branches of allOf, oneOf, anyOf and if are merged, so a schema may be renamed or regrouped.
 */
final class HttpApi {

    private static final List<String> VALUE_KEYWORDS = List.of("type", "format", "default", "enum");
    private static final List<String> LIMIT_KEYWORDS =
            List.of("minimum", "maximum", "minLength", "maxLength", "minItems", "maxItems", "pattern");

    private final Contract contract = new Contract();
    private final JsonNode document;

    /** The references that are being followed, so that a recursive schema ends. */
    private final Set<String> following = new HashSet<>();

    /** Who writes a value, which decides whether a required field is an offer or a demand. */
    private enum Role {
        REQUEST,
        /** One of several forms of a request. What it requires, a caller can avoid. */
        REQUEST_OPTION,
        RESPONSE
    }

    private HttpApi(JsonNode document) {
        this.document = document;
    }

    static JsonNode parse(String yaml) {
        return JsonMapper.shared().valueToTree(new Yaml().load(yaml));
    }

    static Contract of(JsonNode document) {
        HttpApi api = new HttpApi(document);
        document.required("paths")
                .forEachEntry((path, methods) -> methods.forEachEntry(
                        (method, operation) -> api.describeOperation(method + " " + path, operation)));
        return api.contract;
    }

    private void describeOperation(String route, JsonNode operation) {
        contract.offer(route);
        contract.offer(route + " is named " + operation.path("operationId").asString(""));
        if (!(operation.has("security") ? operation : document).path("security").isEmpty()) {
            contract.demand(route, "a credential");
        }
        operation.path("parameters").valueStream().map(this::resolve).forEach(parameter -> {
            String name = parameter.required("in").asString() + " "
                    + parameter.required("name").asString();
            describeSchema(route + " " + name, parameter.path("schema"), Role.REQUEST);
            if (parameter.path("required").asBoolean(false)) {
                contract.demand(route, name);
            }
        });
        JsonNode body = resolve(operation.path("requestBody"));
        describeContent(route + " takes", body, Role.REQUEST);
        if (body.path("required").asBoolean(false)) {
            contract.demand(route, "a body");
        }
        operation.path("responses").forEachEntry((status, response) -> {
            String place = route + " gives " + status;
            contract.offer(place);
            describeContent(place, resolve(response), Role.RESPONSE);
            resolve(response)
                    .path("headers")
                    .forEachEntry((name, header) -> describeSchema(
                            place + " header " + name, resolve(header).path("schema"), Role.RESPONSE));
        });
    }

    private void describeContent(String place, JsonNode body, Role role) {
        body.path("content")
                .forEachEntry(
                        (type, content) -> describeSchema(place + " " + type + " $", content.path("schema"), role));
    }

    private void describeSchema(String place, JsonNode schema, Role role) {
        contract.offer(place);
        String reference = schema.path("$ref").asString("");
        if (!reference.isEmpty() && following.add(reference)) {
            describeSchema(place, resolve(schema), role);
            following.remove(reference);
        }
        describeValues(place, schema, role);
        schema.path("properties").forEachEntry((name, field) -> describeSchema(place + "." + name, field, role));
        schema.optional("items").ifPresent(items -> describeSchema(place + "[]", items, role));
        schema.optional("additionalProperties")
                .filter(JsonNode::isObject)
                .ifPresent(values -> describeSchema(place + ".*", values, role));
        schema.path("allOf").forEach(part -> describeSchema(place, part, role));
        Stream.concat(
                        Stream.of("oneOf", "anyOf")
                                .flatMap(keyword -> schema.path(keyword).valueStream()),
                        Stream.of("then", "else").flatMap(keyword -> schema.optional(keyword).stream()))
                .forEach(option -> describeSchema(place, option, role == Role.RESPONSE ? role : Role.REQUEST_OPTION));
        for (JsonNode name : schema.path("required")) {
            if (role == Role.RESPONSE) {
                contract.offer(place + "." + name.asString() + " is always there");
            } else if (role == Role.REQUEST) {
                contract.demand(place, name.asString());
            }
        }
    }

    private void describeValues(String place, JsonNode schema, Role role) {
        for (String keyword : VALUE_KEYWORDS) {
            schema.optional(keyword).stream()
                    .flatMap(value -> value.isArray() ? value.valueStream() : Stream.of(value))
                    .forEach(value -> contract.offer(place + " " + keyword + " " + value));
        }
        schema.optional("const").ifPresent(value -> contract.offer(place + " enum " + value));
        schema.at("/discriminator/mapping")
                .forEachEntry((value, target) -> contract.offer(
                        place + "." + schema.at("/discriminator/propertyName").asString() + " enum \"" + value + "\""));
        if (role == Role.REQUEST) {
            schema.optional("enum").ifPresent(values -> contract.demand(place, "a listed value"));
            LIMIT_KEYWORDS.stream()
                    .filter(schema::has)
                    .forEach(keyword -> contract.demand(place, keyword + " " + schema.get(keyword)));
        }
    }

    private JsonNode resolve(JsonNode node) {
        return node.has("$ref")
                ? document.requiredAt(node.get("$ref").asString().substring(1))
                : node;
    }
}
