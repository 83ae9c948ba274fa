package dev.negentropy.database.embedded;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.negentropy.database.DataDirectory;
import java.io.File;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.util.FileSystemUtils;

/** The embedded server's data directory. It cleans up the processes and files that a crash has left there. */
final class ClusterDirectory {

    private static final Logger log = LoggerFactory.getLogger(ClusterDirectory.class);
    private static final Duration STOP_TIMEOUT = Duration.ofSeconds(20);

    private static final int PID_LINE = 0;
    private static final int PORT_LINE = 3;
    private static final int STATUS_LINE = 7;

    private final Path directory;
    private final Path pidFile;

    /** Present until the first start has succeeded, and so only while there is no data to lose. */
    private final Path initMarker;

    ClusterDirectory(Path directory) {
        this.directory = directory;
        this.pidFile = directory.resolve("postmaster.pid");
        this.initMarker = directory.resolveSibling(directory.getFileName() + ".unfinished");
    }

    Path directory() {
        return directory;
    }

    boolean holdsData() {
        return Files.isDirectory(directory) && !Files.exists(initMarker);
    }

    boolean isRunning() throws IOException {
        return postmaster().isPresent();
    }

    /** Tells whether the server has said that it takes connections. */
    boolean isReady() throws IOException {
        return pidFileLine(STATUS_LINE).equals("ready");
    }

    /** Returns the port of the running server. */
    int port() throws IOException {
        return Integer.parseInt(pidFileLine(PORT_LINE));
    }

    /** Tells whether a cluster has yet to be created here. */
    boolean isEmpty() throws IOException {
        try (Stream<Path> entries = Files.list(directory)) {
            return entries.findAny().isEmpty();
        } catch (NoSuchFileException absent) {
            return true;
        }
    }

    /** Prepares the directory for a start. The caller must ensure that no running service is using it. */
    void prepare() throws IOException, InterruptedException {
        if (Files.isDirectory(directory)) {
            stopOrphans();
            // Its process id may belong to another program by now, and PostgreSQL would then refuse to start.
            Files.deleteIfExists(pidFile);
            DataDirectory.restrictToOwner(directory);
        } else {
            Files.write(initMarker, new byte[0]);
        }
        if (Files.exists(initMarker)) {
            FileSystemUtils.deleteRecursively(directory);
        }
    }

    void markStarted() throws IOException {
        if (Files.deleteIfExists(initMarker) && File.separatorChar == '/') {
            // If the marker reappeared after a power failure, the next start would erase real data.
            try (FileChannel parent = FileChannel.open(directory.resolve(".."))) {
                parent.force(true);
            }
        }
    }

    private void stopOrphans() throws IOException, InterruptedException {
        List<ProcessHandle> orphans = Stream.concat(
                        postmaster().stream(), ProcessHandle.allProcesses().filter(this::isServerProcessHere))
                .distinct()
                .toList();
        if (orphans.isEmpty()) {
            return;
        }
        log.info("Stopping the PostgreSQL that was left running in {}", directory);
        orphans.forEach(ProcessHandle::destroy);
        if (!awaitExit(orphans)) {
            orphans.forEach(ProcessHandle::destroyForcibly);
            awaitExit(orphans);
        }
    }

    private static boolean awaitExit(List<ProcessHandle> processes) throws InterruptedException {
        long deadline = System.nanoTime() + STOP_TIMEOUT.toNanos();
        while (processes.stream().anyMatch(ClusterDirectory::isPostgres)) {
            if (System.nanoTime() - deadline > 0) {
                return false;
            }
            Thread.sleep(50);
        }
        return true;
    }

    private Optional<ProcessHandle> postmaster() throws IOException {
        try {
            return ProcessHandle.of(Long.parseLong(pidFileLine(PID_LINE)))
                    .filter(process -> hasProc() ? isServerProcessHere(process) : namesThisDirectory(process));
        } catch (NumberFormatException absent) {
            return Optional.empty();
        }
    }

    /** Returns a line of the file in which the server describes itself, or nothing if it has not written that line. */
    private String pidFileLine(int index) throws IOException {
        try {
            List<String> lines = Files.readAllLines(pidFile, ISO_8859_1);
            return index < lines.size() ? lines.get(index).strip() : "";
        } catch (NoSuchFileException absent) {
            return "";
        }
    }

    /** The server and all its children use the data directory as their working directory, which only Linux exposes. */
    private boolean isServerProcessHere(ProcessHandle process) {
        try {
            return isPostgres(process) && Files.isSameFile(Path.of("/proc/" + process.pid() + "/cwd"), directory);
        } catch (IOException goneOrNotOurs) {
            return false;
        }
    }

    private boolean namesThisDirectory(ProcessHandle process) {
        return isPostgres(process)
                && process.info()
                        .commandLine()
                        .map(line -> line.contains(directory.toString()))
                        .orElse(true);
    }

    /** Unlike {@code isAlive}, this is false for a process that has ended but that no parent has reaped. */
    private static boolean isPostgres(ProcessHandle process) {
        return process.info()
                .command()
                .filter(command -> command.contains(File.separator + "bin" + File.separator + "postgres"))
                .isPresent();
    }

    private static boolean hasProc() {
        return Files.exists(Path.of("/proc/self/cwd"));
    }
}
