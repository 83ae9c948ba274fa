package dev.negentropy;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;

class ClassPreloaderTest {

    @Test
    void theListHasKeptUpWithTheCodeAndItsLibraries() {
        List<String> names = ClassPreloader.names();

        long gone = names.stream()
                .filter(name -> getClass().getResource("/" + name.replace('.', '/') + ".class") == null)
                .count();

        assertThat(gone)
                .as("Classes that no longer exist. Run: mvn -q -Dbench=\"start --record\"")
                .isLessThan(names.size() / 20);
    }
}
