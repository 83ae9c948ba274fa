package dev.negentropy;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.negentropy.testing.JarProcess;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Runs the README's examples as they are printed there. */
class ReadmeIT {

    @TempDir
    Path folder;

    @Test
    void thePastedLinesPrintWhatTheReadmeShows() throws Exception {
        List<String> blocks = blocks();
        Files.createSymbolicLink(folder.resolve("examples"), Path.of("examples").toAbsolutePath());

        try (JarProcess service = new JarProcess(folder)) {
            String script = blocks.get(1)
                    .replace("localhost:8080", "127.0.0.1:" + service.api().port());
            Process shell = new ProcessBuilder("sh", "-ec", script)
                    .directory(folder.toFile())
                    .start();

            String printed = new String(shell.getInputStream().readAllBytes(), UTF_8);

            assertThat(shell.waitFor()).isZero();
            assertThat(printed).isEqualToIgnoringWhitespace(blocks.get(2));
        }
    }

    @Test
    void twoTablesAreComparedAndRepairedAsTheReadmeShows(@TempDir Path copy) throws Exception {
        List<String> blocks = blocks();
        String commands = blocks.stream()
                .filter(block -> block.contains("sqlite:"))
                .findFirst()
                .orElseThrow();
        Files.createSymbolicLink(copy.resolve("target"), Path.of("target").toAbsolutePath());
        Files.copy(
                Path.of("examples/shop.db"),
                Files.createDirectory(copy.resolve("examples")).resolve("shop.db"));

        Process shell = new ProcessBuilder("sh", "-c", commands)
                .directory(copy.toFile())
                .redirectErrorStream(true)
                .start();

        assertThat(new String(shell.getInputStream().readAllBytes(), UTF_8))
                .isEqualTo(blocks.get(blocks.indexOf(commands) + 1));
        assertThat(shell.waitFor()).isZero();
    }

    private static List<String> blocks() throws IOException {
        return Pattern.compile("```\\w+\n(.*?)```", Pattern.DOTALL)
                .matcher(Files.readString(Path.of("README.md")))
                .results()
                .map(block -> block.group(1))
                .toList();
    }
}
