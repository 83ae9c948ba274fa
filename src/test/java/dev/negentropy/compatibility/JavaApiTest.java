package dev.negentropy.compatibility;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.TreeSet;
import java.util.stream.Stream;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

class JavaApiTest {

    @TempDir
    Path folder;

    @ParameterizedTest
    @MethodSource("dev.negentropy.compatibility.Baseline#all")
    void theSupportedApiHasLostNothing(Baseline release) throws IOException {
        Contract released = new Contract(new TreeSet<>(Files.readAllLines(release.javaApi())));
        Contract today = JavaApi.supported(Path.of("target/classes"), getClass().getClassLoader());

        assertThat(released.lines()).contains("protocol.Negentropy class", "access.WritePolicy is extensible");
        assertThat(today.breaks(released)).isEmpty();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
        class A { public void m() {} }        | class A { void m() {} }                              | lost: A m(): void
        class A { public void m(int i) {} }   | class A { public void m(long i) {} }                 | lost: A m(int): void
        class A { public List<Long> f; }      | class A { public List<Byte> f; }                     | lost: A f: List<Long>
        class A { public void m() {} }        | class A { public void m() throws Exception {} }      | lost: A m(): void
        class A {}                            | final class A {}                                     | lost: A is extensible
        class A extends Error {}              | class A extends Exception {}                         | lost: A is a Error
        record A(int i) {}                    | record A(int i, int j) {}                            | lost: A new(int)
        enum A { X, Y }                       | enum A { X }                                         | lost: A static Y: A
        interface A { int N = 1; }            | interface A { int N = 2; }                           | lost: A static N: int = 1
        class A { public interface B {} }     | class A { interface B {} }                           | lost: A$B static interface;lost: A$B is extensible
        interface A {}                        | interface A { void m(); }                            | new: A is extensible requires m(): void
        interface A { void m(); }             | interface A { default void m() {} static void n() {} } | ''
        """)
    void findsWhatWouldBreakACaller(String before, String after, String breaks) throws IOException {
        assertThat(compile(after).breaks(compile(before)))
                .containsExactlyInAnyOrder(breaks.isEmpty() ? new String[0] : breaks.split(";"));
    }

    private Contract compile(String declaration) throws IOException {
        Path classes = Files.createTempDirectory(folder, "classes");
        Path source = Files.writeString(
                classes.resolve("A.java"), "package dev.negentropy; import java.util.*; public " + declaration);
        assertThat(ToolProvider.getSystemJavaCompiler()
                        .run(
                                null,
                                null,
                                null,
                                "-proc:none",
                                "-cp",
                                classes.toString(),
                                "-d",
                                classes.toString(),
                                source.toString()))
                .isZero();
        try (URLClassLoader loader =
                new URLClassLoader(new URL[] {classes.toUri().toURL()}, null)) {
            return JavaApi.of(Stream.of("dev.negentropy.A"), loader);
        }
    }
}
