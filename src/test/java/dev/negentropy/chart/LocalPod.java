package dev.negentropy.chart;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.negentropy.testing.Api;
import dev.negentropy.testing.JarProcess;
import io.fabric8.kubernetes.api.model.ConfigMap;
import io.fabric8.kubernetes.api.model.Container;
import io.fabric8.kubernetes.api.model.EnvVar;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.Volume;
import io.fabric8.kubernetes.api.model.VolumeMount;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;

/**
 * The jar, run with the environment and the mounted settings of a release's pod. Only what this machine cannot give it
 * is changed: its paths lie under a folder, and it listens on free loopback ports.
 */
final class LocalPod implements AutoCloseable {

    private static final Pattern PORT = Pattern.compile("Netty started on port (\\d+)");

    private final Release release;
    private final Map<String, String> secrets;
    private final Path root;
    private final Process process;

    /** Secrets are given by {@code name/key}. */
    LocalPod(Path root, Release release, Map<String, String> secrets) throws IOException {
        this.root = root;
        this.release = release;
        this.secrets = secrets;
        mountConfigMaps();
        List<String> command = new ArrayList<>(
                List.of(Path.of(System.getProperty("java.home"), "bin", "java").toString()));
        command.addAll(JarProcess.QUICK_START);
        command.addAll(List.of(
                "-jar",
                Path.of("target/negentropy.jar").toAbsolutePath().toString(),
                "--negentropy.data-dir=" + root
                        + release.settings().requiredAt("/negentropy/data-dir").asString(),
                "--server.address=127.0.0.1",
                "--server.port=0",
                "--management.server.address=127.0.0.1",
                "--management.server.port=0"));
        this.process = processOf(release.container(), command)
                .redirectOutput(root.resolve("log").toFile())
                .start();
    }

    Api http(String token) throws IOException {
        return new Api(ports().get(0), token);
    }

    Api management() throws IOException {
        return new Api(ports().get(1), null);
    }

    /** Runs the pod of {@code helm test} against this one, and returns its exit code. */
    int helmTest(Map<String, String> otherEnvironment) throws IOException {
        Container test = release.only(Pod.class).getSpec().getContainers().get(0);
        ProcessBuilder builder = processOf(test, test.getCommand());
        builder.environment()
                .putAll(Map.of("HOST", "127.0.0.1", "PORT", ports().get(0).toString()));
        builder.environment().putAll(otherEnvironment);
        return exitCode(builder.start());
    }

    @Override
    public void close() {
        process.destroy();
        exitCode(process);
    }

    private List<Integer> ports() throws IOException {
        await().atMost(Duration.ofMinutes(2))
                .until(() -> log().contains("Started NegentropyApplication") || !process.isAlive());
        List<Integer> ports = PORT.matcher(log())
                .results()
                .map(port -> Integer.valueOf(port.group(1)))
                .toList();
        assertThat(ports).as(log()).hasSize(2);
        return ports;
    }

    private String log() throws IOException {
        return Files.readString(root.resolve("log"));
    }

    private void mountConfigMaps() throws IOException {
        for (Volume volume : release.pod().getSpec().getVolumes()) {
            for (VolumeMount mount : release.container().getVolumeMounts()) {
                if (volume.getConfigMap() != null && mount.getName().equals(volume.getName())) {
                    Path folder = Files.createDirectories(Path.of(root + mount.getMountPath()));
                    ConfigMap files =
                            release.named(ConfigMap.class, volume.getConfigMap().getName());
                    for (Map.Entry<String, String> file : files.getData().entrySet()) {
                        Files.writeString(folder.resolve(file.getKey()), file.getValue());
                    }
                }
            }
        }
    }

    private ProcessBuilder processOf(Container container, List<String> command) {
        ProcessBuilder builder =
                new ProcessBuilder(command).directory(root.toFile()).redirectErrorStream(true);
        container.getEnv().forEach(variable -> builder.environment().put(variable.getName(), valueOf(variable)));
        return builder;
    }

    private String valueOf(EnvVar variable) {
        if (variable.getValueFrom() == null) {
            return variable.getValue().startsWith("/") ? root + variable.getValue() : variable.getValue();
        }
        var reference = variable.getValueFrom().getSecretKeyRef();
        String key = reference.getName() + "/" + reference.getKey();
        assertThat(secrets).containsKey(key);
        return secrets.get(key);
    }

    private static int exitCode(Process process) {
        return process.onExit().orTimeout(2, TimeUnit.MINUTES).join().exitValue();
    }
}
