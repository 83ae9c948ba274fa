package dev.negentropy.database.embedded;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.event.Level;

/** Reads what the server prints. It keeps the last lines in memory, since the disk may be what is full. */
final class ServerOutput {

    private static final Logger log = LoggerFactory.getLogger(ServerOutput.class);
    private static final int KEPT_LINES = 6;
    private static final Pattern CRASH = Pattern.compile("^PANIC:|was terminated by signal");

    /** What the server says in any start or stop, and to each client that connects meanwhile. */
    private static final Pattern ROUTINE =
            Pattern.compile("^$|database system (is|was) |Consistent recovery state|starting PostgreSQL|listening on");

    private final Deque<String> lastLines = new ArrayDeque<>();
    private final CountDownLatch ended = new CountDownLatch(1);

    private ServerOutput() {}

    static ServerOutput of(Process process) {
        ServerOutput output = new ServerOutput();
        Thread reader = new Thread(() -> output.read(process), "postgres-output");
        reader.setDaemon(true);
        reader.start();
        return output;
    }

    /** Waits for the output to end, as it does when the server and all its children have, and tells whether it has. */
    boolean awaitEnd(Duration timeout) throws InterruptedException {
        return ended.await(timeout.toMillis(), TimeUnit.MILLISECONDS);
    }

    synchronized String lastLines() {
        return String.join(System.lineSeparator(), lastLines);
    }

    private void read(Process process) {
        try (BufferedReader lines = process.inputReader(UTF_8)) {
            for (String line = lines.readLine(); line != null; line = lines.readLine()) {
                keep(line);
            }
        } catch (IOException e) {
            keep("Its output cannot be read: " + e.getMessage());
        } finally {
            ended.countDown();
        }
    }

    private synchronized void keep(String line) {
        log.atLevel(CRASH.matcher(line).find() ? Level.WARN : Level.DEBUG).log("PostgreSQL: {}", line);
        if (!ROUTINE.matcher(line).find()) {
            lastLines.addLast(line);
            if (lastLines.size() > KEPT_LINES) {
                lastLines.removeFirst();
            }
        }
    }
}
