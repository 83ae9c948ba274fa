package dev.negentropy.chart;

import io.fabric8.kubernetes.api.model.KubernetesResource;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.springframework.beans.BeanWrapper;
import org.springframework.beans.PropertyAccessorFactory;

/** Finds misspelt fields, which the Kubernetes model does not refuse but keeps as "additional properties". */
final class UnknownFields {

    private UnknownFields() {}

    static List<String> in(KubernetesResource resource) {
        return under("", resource).toList();
    }

    private static Stream<String> under(String path, Object value) {
        if (value instanceof Collection<?> list) {
            return list.stream().flatMap(entry -> under(path, entry));
        }
        if (value instanceof Map<?, ?> map && path.endsWith(".additionalProperties")) {
            return map.keySet().stream().map(key -> path.replace("additionalProperties", key.toString()));
        }
        if (value instanceof KubernetesResource) {
            BeanWrapper bean = PropertyAccessorFactory.forBeanPropertyAccess(value);
            return Stream.of(bean.getPropertyDescriptors())
                    .filter(property -> property.getReadMethod() != null)
                    .flatMap(property ->
                            under(path + "." + property.getName(), bean.getPropertyValue(property.getName())));
        }
        return Stream.empty();
    }
}
