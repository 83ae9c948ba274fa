package dev.negentropy.web.http;

import io.swagger.v3.core.converter.AnnotatedType;
import io.swagger.v3.core.converter.ModelConverter;
import io.swagger.v3.core.converter.ModelConverterContext;
import io.swagger.v3.core.util.Json;
import io.swagger.v3.oas.annotations.media.Schema.RequiredMode;
import io.swagger.v3.oas.models.media.Schema;
import java.lang.reflect.RecordComponent;
import java.util.Iterator;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/** Marks as required, in the API document, each component of a record that cannot be null and does not say otherwise. */
@Component
final class RequiredFields implements ModelConverter {

    @Override
    public @Nullable Schema<?> resolve(
            AnnotatedType type, ModelConverterContext context, Iterator<ModelConverter> chain) {
        Schema<?> schema = chain.hasNext() ? chain.next().resolve(type, context, chain) : null;
        Class<?> javaType = Json.mapper().constructType(type.getType()).getRawClass();
        if (schema != null && javaType.isRecord()) {
            String reference = schema.get$ref();
            Schema<?> model = reference == null
                    ? schema
                    : context.getDefinedModels().get(reference.substring(reference.lastIndexOf('/') + 1));
            if (model != null) {
                mark(javaType, model);
            }
        }
        return schema;
    }

    private static void mark(Class<?> record, Schema<?> model) {
        Map<String, ?> properties = model.getProperties();
        for (RecordComponent component : record.getRecordComponents()) {
            String name = component.getName();
            if (properties != null
                    && properties.containsKey(name)
                    && !isOptional(component)
                    && (model.getRequired() == null || !model.getRequired().contains(name))) {
                model.addRequiredItem(name);
            }
        }
    }

    private static boolean isOptional(RecordComponent component) {
        var declared = component.getAccessor().getAnnotation(io.swagger.v3.oas.annotations.media.Schema.class);
        return component.getAnnotatedType().isAnnotationPresent(Nullable.class)
                || (declared != null && declared.requiredMode() == RequiredMode.NOT_REQUIRED);
    }
}
