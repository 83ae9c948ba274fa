package dev.negentropy.access.enforcement;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.negentropy.database.StartupFailure;
import dev.negentropy.testing.Author;
import dev.negentropy.testing.NostrClient;
import dev.negentropy.testing.TestService;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.jar.JarOutputStream;
import java.util.spi.ToolProvider;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.context.support.GenericApplicationContext;
import org.springframework.core.env.MapPropertySource;

class PolicyJarsTest {

    @TempDir
    Path folder;

    @Test
    void theExampleIsBuiltLoadedAndApplied(@TempDir Path classes) {
        run(
                "javac",
                "-proc:none",
                "-cp",
                System.getProperty("java.class.path"),
                "-d",
                classes.toString(),
                "examples/policy/NoReactions.java");
        run("jar", "-cf", folder.resolve("example.jar").toString(), "-C", classes.toString(), ".");
        Author alice = Author.create();

        try (TestService service = TestService.start("negentropy.policy-dir=" + folder, "example.reason=Not here");
                NostrClient client = new NostrClient(service.api())) {
            assertThat(client.publish(alice.event(1, 7, "+"))).isEqualTo("false blocked: Not here");
            client.store(alice.note(1));
        }
    }

    @Test
    void aFolderThatCannotGiveItsPoliciesStopsTheStart() throws IOException {
        assertThatThrownBy(() -> load(folder.resolve("absent")))
                .isInstanceOf(StartupFailure.class)
                .hasMessageContaining("absent");

        new JarOutputStream(Files.newOutputStream(folder.resolve("empty.jar"))).close();
        assertThatThrownBy(() -> load(folder)).hasMessageContaining("No jar has a @Component");

        Files.writeString(folder.resolve("cut.jar"), "PK");
        assertThatThrownBy(() -> load(folder)).hasMessageContaining("cut.jar");
    }

    private static void load(Path folder) {
        try (GenericApplicationContext context = new GenericApplicationContext()) {
            context.getEnvironment()
                    .getPropertySources()
                    .addFirst(new MapPropertySource("test", Map.of("negentropy.policy-dir", folder.toString())));
            new PolicyJars().initialize(context);
        }
    }

    private static void run(String tool, String... arguments) {
        assertThat(ToolProvider.findFirst(tool).orElseThrow().run(System.out, System.err, arguments))
                .isZero();
    }
}
