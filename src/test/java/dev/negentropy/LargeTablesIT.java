package dev.negentropy;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Runs the jar's {@code diff} on tables that are larger than its heap. */
class LargeTablesIT {

    private static final int ROWS = 200_000;

    @TempDir
    Path folder;

    @TempDir
    Path temporary;

    @Test
    void tablesThatDifferInEveryRowAreComparedInASmallHeap() throws Exception {
        write("a.csv", "x");
        write("b.csv", "y");

        Process diff = diff("a.csv", "b.csv");

        assertThat(diff.waitFor()).isEqualTo(1);
        assertThat(folder.resolve("output"))
                .content()
                .startsWith("~ id=0  note: x")
                .contains("200,000 changed");
        assertThat(temporary).isEmptyDirectory();
    }

    @Test
    void aCommandThatIsKilledLeavesNoTemporaryFile() throws Exception {
        Process diff = diff("-", "b.csv");
        // More than a pipe holds, so the command has begun to spill it by the time that this returns.
        diff.getOutputStream().write(("id,note\n" + "1,x\n".repeat(500_000)).getBytes(UTF_8));

        assertThat(diff.destroyForcibly().waitFor()).isNotIn(0, 1, 2);
        assertThat(temporary).isEmptyDirectory();
    }

    private void write(String name, String letter) throws IOException {
        try (Writer out = Files.newBufferedWriter(folder.resolve(name))) {
            out.write("id,note\n");
            for (int id = 0; id < ROWS; id++) {
                out.write(id + "," + letter.repeat(500) + "\n");
            }
        }
    }

    private Process diff(String first, String second) throws IOException {
        return new ProcessBuilder(
                        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                        "-Xmx96m",
                        "-Djava.io.tmpdir=" + temporary,
                        "-jar",
                        Path.of("target/negentropy.jar").toAbsolutePath().toString(),
                        "diff",
                        "--key=id",
                        "--limit=1",
                        first,
                        second)
                .directory(folder.toFile())
                .redirectErrorStream(true)
                .redirectOutput(folder.resolve("output").toFile())
                .start();
    }
}
