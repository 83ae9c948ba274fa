package dev.negentropy.database.embedded;

import static java.util.Objects.requireNonNullElse;

import dev.negentropy.database.DataDirectory;
import java.io.BufferedReader;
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

/** The embedded server's own folder, and whatever a crash has left running or lying in it. */
final class ClusterDirectory {

    private static final Logger log = LoggerFactory.getLogger(ClusterDirectory.class);
    private static final Duration PATIENCE = Duration.ofSeconds(20);

    private final Path directory;
    private final Path pidFile;

    /** Present until the first start has succeeded, and so only while there is no data to lose. */
    private final Path unfinished;

    ClusterDirectory(Path directory) {
        this.directory = directory;
        this.pidFile = directory.resolve("postmaster.pid");
        this.unfinished = directory.resolveSibling(directory.getFileName() + ".unfinished");
    }

    Path directory() {
        return directory;
    }

    boolean holdsData() {
        return Files.isDirectory(directory) && !Files.exists(unfinished);
    }

    boolean isRunning() throws IOException {
        return postmaster().isPresent();
    }

    /** Makes the folder fit to start in. The caller must be sure that no live service is using it. */
    void prepare() throws IOException, InterruptedException {
        if (Files.isDirectory(directory)) {
            stopLeftovers();
            // Its process id may belong to another program by now, and PostgreSQL would then refuse to start.
            Files.deleteIfExists(pidFile);
            // The launcher does not release this lock when a start fails.
            Files.deleteIfExists(directory.resolve("epg-lock"));
            DataDirectory.restrictToOwner(directory);
        } else {
            Files.write(unfinished, new byte[0]);
        }
        if (Files.exists(unfinished)) {
            FileSystemUtils.deleteRecursively(directory);
        }
    }

    void markStarted() throws IOException {
        if (Files.deleteIfExists(unfinished) && File.separatorChar == '/') {
            // Were the marker to come back after a power cut, the next start would erase real data.
            try (FileChannel parent = FileChannel.open(directory.resolve(".."))) {
                parent.force(true);
            }
        }
    }

    private void stopLeftovers() throws IOException, InterruptedException {
        List<ProcessHandle> leftovers = Stream.concat(
                        postmaster().stream(), ProcessHandle.allProcesses().filter(this::isServerProcessHere))
                .distinct()
                .toList();
        if (leftovers.isEmpty()) {
            return;
        }
        log.info("Stopping the PostgreSQL that was left running in {}", directory);
        leftovers.forEach(ProcessHandle::destroy);
        if (!exitInTime(leftovers)) {
            leftovers.forEach(ProcessHandle::destroyForcibly);
            exitInTime(leftovers);
        }
    }

    private static boolean exitInTime(List<ProcessHandle> processes) throws InterruptedException {
        long deadline = System.nanoTime() + PATIENCE.toNanos();
        while (processes.stream().anyMatch(ClusterDirectory::isPostgres)) {
            if (System.nanoTime() - deadline > 0) {
                return false;
            }
            Thread.sleep(50);
        }
        return true;
    }

    private Optional<ProcessHandle> postmaster() throws IOException {
        try (BufferedReader lines = Files.newBufferedReader(pidFile)) {
            return ProcessHandle.of(Long.parseLong(
                            requireNonNullElse(lines.readLine(), "").strip()))
                    .filter(process -> hasProc() ? isServerProcessHere(process) : namesThisDirectory(process));
        } catch (NoSuchFileException | NumberFormatException absent) {
            return Optional.empty();
        }
    }

    /** The server and all its children work in the cluster's folder. Only Linux can tell us so. */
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
