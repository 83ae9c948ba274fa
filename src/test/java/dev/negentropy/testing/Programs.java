package dev.negentropy.testing;

import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Assumptions;

/** Finds programs that some tests need besides the JDK, such as nginx. */
public final class Programs {

    /** Where it is set, as by {@code .ci/run}, a missing program fails a test and does not skip it. */
    private static final String TEST_ALL = "NEGENTROPY_TEST_ALL";

    private Programs() {}

    /** Returns the program's path. If it is not installed, skips the test and prints why. */
    public static Path require(String name) {
        Optional<Path> found = Stream.concat(
                        Pattern.compile(File.pathSeparator).splitAsStream(System.getenv("PATH")),
                        Stream.of("/usr/sbin", "/usr/local/sbin"))
                .map(folder -> Path.of(folder, name))
                .filter(Files::isExecutable)
                .findFirst();
        if (found.isPresent()) {
            return found.get();
        }
        String reason = name + " is not installed";
        if (System.getenv(TEST_ALL) != null) {
            throw new AssertionError(reason + ", and " + TEST_ALL + " forbids skipping its tests");
        }
        System.err.println("Skipped a test, because " + reason + ".");
        return Assumptions.abort(reason);
    }
}
