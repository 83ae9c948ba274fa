package dev.negentropy.client;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.negentropy.protocol.Items;
import dev.negentropy.testing.Api;
import dev.negentropy.testing.TestService;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ClientJarIT {

    @Test
    void aProgramReconcilesWithNothingElseOnItsClassPath(@TempDir Path folder) throws Exception {
        Api api = TestService.shared().api();
        Path program = Files.writeString(folder.resolve("Main.java"), """
                import dev.negentropy.client.RemoteSet;
                import dev.negentropy.index.LiveIndex;
                import java.net.URI;

                class Main {
                    public static void main(String[] args) throws Exception {
                        System.out.print(RemoteSet.at(URI.create(args[0]), args[1]).reconcile(LiveIndex.empty()).need());
                    }
                }""");

        Process java = new ProcessBuilder(
                        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                        "--class-path=target/negentropy-client.jar",
                        program.toString(),
                        "http://127.0.0.1:" + api.port() + "/v1/sets/" + api.newSet(Items.numbered(7, 8)),
                        api.token())
                .redirectErrorStream(true)
                .start();

        assertThat(new String(java.getInputStream().readAllBytes(), UTF_8)).isEqualTo("[" + Items.id(7) + "]");
        assertThat(java.waitFor()).isZero();
    }
}
