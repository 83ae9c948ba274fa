package dev.negentropy.web.http;

import static java.util.Objects.requireNonNull;

import io.swagger.v3.oas.models.OpenAPI;
import io.swagger.v3.oas.models.Operation;
import io.swagger.v3.oas.models.media.JsonSchema;
import io.swagger.v3.oas.models.media.Schema;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.springdoc.core.customizers.OpenApiCustomizer;
import org.springframework.stereotype.Component;

/** Rewrites the unions in the API document into the forms that validators and client generators understand. */
@Component
final class ApiDocumentUnions implements OpenApiCustomizer {

    @Override
    public void customise(OpenAPI api) {
        Map<String, Schema<?>> schemas = new HashMap<>();
        api.getComponents().getSchemas().forEach(schemas::put);
        schemas.forEach((name, schema) -> {
            if (schema.getDiscriminator() != null && schema.getDiscriminator().getMapping() != null) {
                replaceInheritance(name, schema, schemas);
            }
        });
        api.getPaths().values().stream()
                .flatMap(path -> path.readOperations().stream())
                .map(Operation::getRequestBody)
                .filter(Objects::nonNull)
                .flatMap(body -> body.getContent().values().stream())
                .filter(content -> content.getSchema() != null
                        && Set.of("object", "array").equals(content.getSchema().getTypes()))
                .forEach(content -> content.setSchema(oneOrMoreObjects()));
    }

    /**
     * Springdoc describes a sealed interface as a base schema that its cases extend. That is circular, and one value
     * can match several cases. This makes it a choice among cases, each of which requires its own tag.
     */
    private static void replaceInheritance(String name, Schema<?> union, Map<String, Schema<?>> schemas) {
        String tagField = union.getDiscriminator().getPropertyName();
        Map<String, String> cases = new TreeMap<>(union.getDiscriminator().getMapping());
        cases.forEach((tag, reference) -> {
            Schema<?> schema = requireNonNull(schemas.get(reference.substring(reference.lastIndexOf('/') + 1)));
            if (schema.getAllOf() != null) {
                for (Schema<?> part : schema.getAllOf()) {
                    if (part.getProperties() != null) {
                        part.getProperties().forEach(schema::addProperty);
                    }
                }
            }
            schema.setAllOf(null);
            schema.setTypes(Set.of("object"));
            schema.addProperty(tagField, typed("string")._enum(List.of(tag))).addRequiredItem(tagField);
            union.addOneOfItem(new JsonSchema().$ref(reference));
        });
        union.setProperties(null);
        union.setRequired(null);
        schemas.values().stream()
                .filter(schema -> schema.getProperties() != null)
                .forEach(schema -> schema.getProperties()
                        .replaceAll((field, value) -> choices(value).equals(Set.copyOf(cases.values()))
                                ? new JsonSchema().$ref(name)
                                : value));
    }

    private static Set<String> choices(Schema<?> schema) {
        return schema.getOneOf() == null
                ? Set.of()
                : schema.getOneOf().stream().map(choice -> choice.get$ref()).collect(Collectors.toSet());
    }

    /** Generators take this for any value. From a list of types, or a oneOf, they make code that drops the body. */
    private static Schema<?> oneOrMoreObjects() {
        return new JsonSchema()
                ._if(typed("array"))
                .then(typed("array").items(typed("object")))
                ._else(typed("object"));
    }

    private static Schema<Object> typed(String type) {
        Schema<Object> schema = new JsonSchema();
        schema.addType(type);
        return schema;
    }
}
