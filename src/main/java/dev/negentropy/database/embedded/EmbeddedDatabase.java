package dev.negentropy.database.embedded;

import static java.util.Map.entry;

import com.sun.management.OperatingSystemMXBean;
import dev.negentropy.database.DataDirectory;
import dev.negentropy.database.StartupFailure;
import io.r2dbc.spi.ConnectionFactoryOptions;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.channels.FileChannel;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.boot.r2dbc.autoconfigure.R2dbcConnectionDetails;
import org.springframework.scheduling.annotation.Scheduled;
import org.springframework.util.unit.DataSize;

/** A PostgreSQL server in the data directory: durable, inaccessible to other users, and restarted if it dies. */
final class EmbeddedDatabase implements R2dbcConnectionDetails, AutoCloseable {

    private static final Logger log = LoggerFactory.getLogger(EmbeddedDatabase.class);

    static final String PASSWORD_FILE = "postgres-password";
    static final String CLUSTER = "postgres";

    private static final DataSize MIN_BUFFERS = DataSize.ofMegabytes(128);
    private static final DataSize MAX_BUFFERS = DataSize.ofGigabytes(2);

    private final FileChannel lock;
    private final ClusterDirectory cluster;
    private final String password;
    private final int port;
    private final DataSize sharedBuffers;
    private final PostgresServer server;
    private boolean closed;

    /** Why the last restart failed. A cause is logged once, however often the restart is tried. */
    private @Nullable String lastFailure;

    /** Starts the server. Without a size for its buffers, it takes one from the memory that there is. */
    EmbeddedDatabase(DataDirectory dataDirectory, @Nullable DataSize sharedBuffers)
            throws IOException, InterruptedException {
        this.lock = lock(dataDirectory.resolve("lock"));
        this.cluster = new ClusterDirectory(dataDirectory.resolve(CLUSTER));
        this.sharedBuffers = sharedBuffers == null ? defaultSharedBuffers() : sharedBuffers;
        Path passwordFile = dataDirectory.resolve(PASSWORD_FILE);
        try {
            if (cluster.holdsData() && !Files.exists(passwordFile)) {
                throw new StartupFailure(
                        passwordFile + " is missing, and the database cannot be opened without it.",
                        "Restore that file from the same backup as the database.");
            }
            this.password = dataDirectory.secret(PASSWORD_FILE);
            this.port = freePort();
            cluster.prepare();
            this.server = new PostgresServer(new PostgresPrograms(dataDirectory.resolve("postgres-binaries")), cluster);
            if (cluster.isEmpty()) {
                server.create(passwordFile);
            }
            server.awaitReady(server.launch(settings()));
            cluster.markStarted();
        } catch (IOException e) {
            lock.close();
            throw new StartupFailure(
                    "The embedded PostgreSQL in %s cannot start:%n%s".formatted(cluster.directory(), causeOf(e)),
                    "Remove that cause, and start again. See \"The embedded database\" in docs/operations.md.");
        }
    }

    @Override
    public ConnectionFactoryOptions getConnectionFactoryOptions() {
        return ConnectionFactoryOptions.builder()
                .option(ConnectionFactoryOptions.DRIVER, "postgresql")
                .option(ConnectionFactoryOptions.HOST, "127.0.0.1")
                .option(ConnectionFactoryOptions.PORT, port)
                .option(ConnectionFactoryOptions.DATABASE, "postgres")
                .option(ConnectionFactoryOptions.USER, PostgresServer.USER)
                .option(ConnectionFactoryOptions.PASSWORD, password)
                .build();
    }

    /** Nothing else supervises the server, and the service is of no use without it. */
    @Scheduled(fixedDelay = 2, timeUnit = TimeUnit.SECONDS)
    void restartIfDead() throws InterruptedException {
        try {
            Optional<ServerOutput> launched = launchIfDead();
            if (launched.isPresent()) {
                server.awaitReady(launched.get());
                lastFailure = null;
                log.info("The embedded PostgreSQL is running again");
            }
        } catch (IOException e) {
            // Positions in the write-ahead log, process ids and timings differ from one attempt to the next.
            String failure = causeOf(e).replaceAll("\\p{XDigit}", "");
            if (!failure.equals(lastFailure)) {
                log.error("The embedded PostgreSQL cannot start. It is tried again every 2 s:\n{}", causeOf(e));
            }
            lastFailure = failure;
        }
    }

    @Override
    public synchronized void close() throws IOException {
        closed = true;
        try (lock) {
            server.stop();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    /** The wait for recovery is left to the caller, so that it does not hold up a shutdown. */
    private synchronized Optional<ServerOutput> launchIfDead() throws IOException, InterruptedException {
        if (closed || cluster.isRunning()) {
            return Optional.empty();
        }
        if (lastFailure == null) {
            log.warn("The embedded PostgreSQL has stopped. Starting it again");
        }
        cluster.prepare();
        return Optional.of(server.launch(settings()));
    }

    private Map<String, String> settings() {
        return Map.ofEntries(
                entry("listen_addresses", "127.0.0.1"),
                entry("port", Integer.toString(port)),
                entry("unix_socket_directories", ""),
                entry("max_connections", "300"),
                entry("timezone", "UTC"),
                entry("fsync", "on"),
                entry("synchronous_commit", "on"),
                entry("log_checkpoints", "off"),
                entry("log_line_prefix", ""),
                entry("shared_buffers", sharedBuffers.toKilobytes() + "kB"),
                // Ids are hashes, so writes touch index pages at random, and each checkpoint has them all logged anew.
                entry("max_wal_size", "2GB"),
                entry("autovacuum_naptime", "15s"));
    }

    /** Takes a quarter of the memory that the heap leaves, on this machine or in this container. */
    private static DataSize defaultSharedBuffers() {
        long total =
                ManagementFactory.getPlatformMXBean(OperatingSystemMXBean.class).getTotalMemorySize();
        long share = (total - Runtime.getRuntime().maxMemory()) / 4;
        return DataSize.ofBytes(Math.max(MIN_BUFFERS.toBytes(), Math.min(share, MAX_BUFFERS.toBytes())));
    }

    private static int freePort() throws IOException {
        try (ServerSocket socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            return socket.getLocalPort();
        }
    }

    /** The message of an error such as {@code AccessDeniedException} is only the file's name. */
    private static String causeOf(IOException error) {
        return error instanceof FileSystemException ? error.toString() : String.valueOf(error.getMessage());
    }

    /**
     * The operating system releases the lock however the process ends, so holding it proves that no other instance is
     * running.
     */
    private static FileChannel lock(Path file) throws IOException {
        FileChannel channel = FileChannel.open(file, StandardOpenOption.CREATE, StandardOpenOption.WRITE);
        if (channel.tryLock() == null) {
            channel.close();
            throw new StartupFailure(
                    "Another instance is using the data directory " + file.getParent() + ".",
                    "Stop it, or set negentropy.data-dir to another folder.");
        }
        return channel;
    }
}
