package dev.negentropy.compatibility;

import static java.util.Objects.requireNonNull;

import dev.negentropy.testing.Api;
import dev.negentropy.testing.JarProcess;
import dev.negentropy.testing.TestDatabase;
import dev.negentropy.testing.TestService;
import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.util.FileSystemUtils;
import tools.jackson.databind.json.JsonMapper;

/** Records a release from its jar. It runs only when it is named: docs/architecture.md has the command. */
class RecordBaseline {

    @TempDir
    Path folder;

    @Test
    void record() throws IOException {
        Path jar = Path.of(requireNonNull(System.getProperty("release.jar"), "Give -Drelease.jar"));
        Path name = Baseline.ROOT.resolve(requireNonNull(System.getProperty("release.name"), "Give -Drelease.name"));
        Baseline baseline = new Baseline(Files.createDirectory(name));
        recordJavaApi(jar, baseline);
        recordService(jar, baseline);
    }

    private void recordJavaApi(Path jar, Baseline baseline) throws IOException {
        Path unpacked = folder.resolve("unpacked");
        try (FileSystem contents = FileSystems.newFileSystem(jar)) {
            FileSystemUtils.copyRecursively(contents.getPath("BOOT-INF"), unpacked);
        }
        Path classes = unpacked.resolve("classes");
        List<URL> path = new ArrayList<>(List.of(classes.toUri().toURL()));
        try (Stream<Path> libraries = Files.list(unpacked.resolve("lib"))) {
            for (Path library : libraries.toList()) {
                path.add(library.toUri().toURL());
            }
        }
        try (URLClassLoader loader =
                new URLClassLoader(path.toArray(URL[]::new), ClassLoader.getPlatformClassLoader())) {
            Files.write(baseline.javaApi(), JavaApi.supported(classes, loader).lines());
        }
    }

    /** The answers come from a second start, so that none depends on what the first had in memory. */
    private void recordService(Path jar, Baseline baseline) throws IOException {
        TestDatabase database = TestDatabase.create();
        String[] settings = {
            "--spring.r2dbc.url=" + database.url(),
            "--spring.r2dbc.username=postgres",
            "--negentropy.evolu.enabled=true",
            "--negentropy.admin-token=" + TestService.TOKEN
        };
        List<Question> questions;
        try (JarProcess release = new JarProcess(jar, folder, settings)) {
            Api api = release.api(TestService.TOKEN);
            Files.writeString(
                    baseline.openApi(), api.get("/v3/api-docs.yaml").ok().body());
            questions = SampleData.write(api);
        }
        Files.writeString(baseline.rows(), DatabaseDump.of(database));
        try (JarProcess release = new JarProcess(jar, folder, settings)) {
            Api api = release.api(TestService.TOKEN);
            Files.write(
                    baseline.answers(),
                    questions.stream()
                            .map(question -> new Question.Answered(question, question.ask(api)))
                            .map(JsonMapper.shared()::writeValueAsString)
                            .toList());
        }
    }
}
