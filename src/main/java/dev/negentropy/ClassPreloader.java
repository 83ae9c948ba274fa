package dev.negentropy;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.List;

/**
 * Loads the classes that a start needs on a second thread, ahead of the main one, which would spend over a third of its
 * time on that. No class is initialized here, so an outdated list costs time and changes nothing else.
 */
final class ClassPreloader {

    /** In the order of their first use. The benchmark {@code start --record} writes it. */
    private static final String LIST = "/startup-classes.txt";

    private ClassPreloader() {}

    static void start() {
        if (Runtime.getRuntime().availableProcessors() > 1) {
            Thread thread = new Thread(() -> names().forEach(ClassPreloader::load), "class-preloader");
            thread.setDaemon(true);
            thread.start();
        }
    }

    static List<String> names() {
        try (InputStream list = requireNonNull(ClassPreloader.class.getResourceAsStream(LIST))) {
            return new String(list.readAllBytes(), UTF_8).lines().toList();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Reflection makes the JVM verify and link it too. */
    private static void load(String name) {
        try {
            var unused = Class.forName(name, false, ClassPreloader.class.getClassLoader())
                    .getConstructors();
        } catch (ClassNotFoundException | LinkageError absent) {
            // If the start needs it, the main thread reports that.
        }
    }
}
