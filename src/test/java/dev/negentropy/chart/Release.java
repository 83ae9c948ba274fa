package dev.negentropy.chart;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.fabric8.kubernetes.api.model.ConfigMap;
import io.fabric8.kubernetes.api.model.Container;
import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.PodTemplateSpec;
import io.fabric8.kubernetes.api.model.Secret;
import io.fabric8.kubernetes.api.model.apps.Deployment;
import io.fabric8.kubernetes.api.model.apps.StatefulSet;
import io.fabric8.kubernetes.client.utils.KubernetesSerialization;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Base64;
import java.util.List;
import java.util.stream.Stream;
import tools.jackson.core.StreamReadFeature;
import tools.jackson.databind.JsonNode;
import tools.jackson.dataformat.yaml.YAMLMapper;

/** What Helm made of the chart. Reading it fails on a kind or a field that Kubernetes does not have. */
record Release(List<HasMetadata> resources, String notes) {

    static final String NAME = "sync-negentropy";

    private static final KubernetesSerialization KUBERNETES = new KubernetesSerialization();
    private static final YAMLMapper YAML = YAMLMapper.builder()
            .enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION)
            .build();

    /** Installs the release "sync" in the namespace "apps" of an empty cluster, with values written in YAML. */
    static Release install(String values) {
        try (StandInCluster cluster = new StandInCluster()) {
            return cluster.install("sync", values);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    static String everyOption() {
        try {
            return Files.readString(Path.of("src/test/resources/chart/everything.yaml"));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Reads Helm's own record of a release. */
    static Release of(JsonNode record) {
        List<HasMetadata> resources = record.findValuesAsString("manifest").stream()
                .flatMap(documents -> Stream.of(documents.split("(?m)^---$")))
                .filter(document -> !document.isBlank())
                .map(document -> strictly(YAML.readTree(document)))
                .toList();
        return new Release(resources, record.requiredAt("/info/notes").asString());
    }

    <T> List<T> all(Class<T> kind) {
        return resources.stream().filter(kind::isInstance).map(kind::cast).toList();
    }

    <T> T only(Class<T> kind) {
        assertThat(all(kind)).as(kind.getSimpleName()).hasSize(1);
        return all(kind).get(0);
    }

    <T extends HasMetadata> T named(Class<T> kind, String name) {
        return all(kind).stream()
                .filter(resource -> resource.getMetadata().getName().equals(name))
                .findFirst()
                .orElseThrow(() -> new AssertionError("There is no " + kind.getSimpleName() + " " + name));
    }

    List<String> kinds() {
        return resources.stream().map(HasMetadata::getKind).toList();
    }

    PodTemplateSpec pod() {
        return all(Deployment.class).isEmpty()
                ? only(StatefulSet.class).getSpec().getTemplate()
                : only(Deployment.class).getSpec().getTemplate();
    }

    Container container() {
        return pod().getSpec().getContainers().get(0);
    }

    String generatedToken() {
        return new String(
                Base64.getDecoder().decode(only(Secret.class).getData().get("admin-token")), UTF_8);
    }

    JsonNode settings() {
        return YAML.readTree(named(ConfigMap.class, NAME).getData().get("application.yml"));
    }

    private static HasMetadata strictly(JsonNode document) {
        Class<?> model = KUBERNETES.getRegisteredKubernetesResource(
                document.required("apiVersion").asString(),
                document.required("kind").asString());
        assertThat(model).as("the kind of %s", document).isNotNull();
        HasMetadata resource = (HasMetadata) KUBERNETES.unmarshal(document.toString(), model);
        assertThat(UnknownFields.in(resource))
                .as("unknown fields in a %s", resource.getKind())
                .isEmpty();
        return resource;
    }
}
