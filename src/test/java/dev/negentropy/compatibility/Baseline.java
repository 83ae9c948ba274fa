package dev.negentropy.compatibility;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** The folder that records what one release offered. */
record Baseline(Path folder) {

    static final Path ROOT = Path.of("src/test/resources/releases");

    static List<Baseline> all() throws IOException {
        try (Stream<Path> folders = Files.list(ROOT)) {
            return folders.filter(Files::isDirectory)
                    .sorted()
                    .map(Baseline::new)
                    .toList();
        }
    }

    Path javaApi() {
        return folder.resolve("java-api.txt");
    }

    Path openApi() {
        return folder.resolve("openapi.yaml");
    }

    /** The rows of a database that the release wrote. */
    Path rows() {
        return folder.resolve("database.sql");
    }

    /** What the release answered from that database. */
    Path answers() {
        return folder.resolve("answers.jsonl");
    }

    @Override
    public String toString() {
        return folder.getFileName().toString();
    }
}
