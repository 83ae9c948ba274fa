package dev.negentropy.bench.start;

import static org.awaitility.Awaitility.await;

import dev.negentropy.bench.support.Table;
import dev.negentropy.bench.support.Timing;
import dev.negentropy.testing.JarProcess;
import dev.negentropy.testing.TestDatabase;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.springframework.util.FileSystemUtils;
import picocli.CommandLine.ArgGroup;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(name = "start", description = "From `java -jar` to ready on an existing database, in turns with another jar.")
public final class StartBenchmark implements Callable<Integer> {

    private static final Path BUILT = Path.of("target/negentropy.jar");
    private static final Path CLASS_LIST = Path.of("src/main/resources/startup-classes.txt");
    private static final Pattern LOADED_FROM_JAR = Pattern.compile("(\\S+) source: jar:");

    /** Naming a default keeps {@link JarProcess} from adding the options with which tests start sooner. */
    private static final String JVM_DEFAULTS = "-XX:+TieredCompilation";

    @ArgGroup(multiplicity = "1")
    private Task task;

    @Option(names = "--runs", description = "Timed starts of each jar.")
    private int runs = 3;

    @Option(names = "--external", description = "Use a PostgreSQL that is already running, and not the embedded one.")
    private boolean external;

    private Path folder;

    private static final class Task {
        @Option(names = "--against", paramLabel = "JAR", description = "The jar to compare with.")
        Path other;

        @Option(names = "--record", description = "Rewrite the list of classes that a start preloads.")
        boolean record;
    }

    @Override
    public Integer call() throws IOException {
        folder = Files.createTempDirectory("negentropy-bench");
        try {
            if (task.record) {
                recordClasses();
            } else {
                Table table = new Table(
                        "PostgreSQL", "This build", task.other.getFileName().toString(), "Ratio");
                if (external) {
                    compare(table, "External", install(BUILT, newDatabase()), install(task.other, newDatabase()));
                } else {
                    compare(table, "Embedded", install(BUILT), install(task.other));
                }
            }
            return 0;
        } finally {
            FileSystemUtils.deleteRecursively(folder);
        }
    }

    private void compare(Table table, String database, Installation ours, Installation other) throws IOException {
        List<Duration> ourTimes = new ArrayList<>();
        List<Duration> otherTimes = new ArrayList<>();
        for (int run = 0; run < runs; run++) {
            ourTimes.add(ours.start(JVM_DEFAULTS));
            otherTimes.add(other.start(JVM_DEFAULTS));
        }
        Duration ourMedian = Timing.percentile(ourTimes, 50);
        Duration otherMedian = Timing.percentile(otherTimes, 50);
        table.row(database, Table.time(ourMedian), Table.time(otherMedian), Table.ratio(ourMedian, otherMedian));
    }

    /** With one processor nothing is preloaded, so the old list leaves no trace in the new one. */
    private void recordClasses() throws IOException {
        Path log = folder.resolve("classes.log");
        install(BUILT).start("-XX:ActiveProcessorCount=1", "-Xlog:class+load:file=" + log + ":none:filecount=0");
        List<String> names = LOADED_FROM_JAR
                .matcher(Files.readString(log))
                .results()
                .map(line -> line.group(1))
                .toList();
        Files.write(CLASS_LIST, names);
        System.out.printf("Wrote %,d classes to %s%n", names.size(), CLASS_LIST);
    }

    /** The first start creates the database. */
    private Installation install(Path jar, String... settings) throws IOException {
        Installation installation =
                new Installation(jar, Files.createTempDirectory(folder, "service"), List.of(settings));
        installation.start();
        return installation;
    }

    private static String[] newDatabase() {
        return new String[] {"--spring.r2dbc.url=" + TestDatabase.create().url(), "--spring.r2dbc.username=postgres"};
    }

    private record Installation(Path jar, Path folder, List<String> settings) {

        /** Returns how long it took to say that it is ready, and stops it. */
        Duration start(String... jvmOptions) throws IOException {
            String[] arguments =
                    Stream.concat(Stream.of(jvmOptions), settings.stream()).toArray(String[]::new);
            long launched = System.nanoTime();
            try (JarProcess process = new JarProcess(jar, folder, arguments)) {
                var api = process.api();
                await().pollDelay(Duration.ZERO)
                        .until(() -> api.get("/actuator/health/readiness").status() == 200);
                return Duration.ofNanos(System.nanoTime() - launched);
            }
        }
    }
}
