package dev.negentropy.database.embedded;

import com.sun.management.OperatingSystemMXBean;
import dev.negentropy.database.DataDirectory;
import dev.negentropy.database.StartupFailure;
import io.r2dbc.spi.ConnectionFactoryOptions;
import io.zonky.test.db.postgres.embedded.EmbeddedPostgres;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.boot.r2dbc.autoconfigure.R2dbcConnectionDetails;
import org.springframework.scheduling.annotation.Scheduled;
import org.springframework.util.unit.DataSize;

/** A PostgreSQL server in the data directory: durable, inaccessible to other users, and restarted if it dies. */
final class EmbeddedDatabase implements R2dbcConnectionDetails, AutoCloseable {

    private static final Logger log = LoggerFactory.getLogger(EmbeddedDatabase.class);

    private static final String PASSWORD_FILE = "postgres-password";
    private static final String USER = "postgres";
    private static final Duration RECOVERY_TIME = Duration.ofMinutes(5);
    private static final DataSize MIN_BUFFERS = DataSize.ofMegabytes(128);
    private static final DataSize MAX_BUFFERS = DataSize.ofGigabytes(2);

    private final DataDirectory dataDirectory;
    private final FileChannel lock;
    private final ClusterDirectory cluster;
    private final String password;
    private final int port;

    private EmbeddedPostgres server;
    private boolean closed;

    EmbeddedDatabase(DataDirectory dataDirectory) throws IOException, InterruptedException {
        this.dataDirectory = dataDirectory;
        this.lock = lock(dataDirectory.resolve("lock"));
        this.cluster = new ClusterDirectory(dataDirectory.resolve("postgres"));
        if (cluster.holdsData() && !Files.exists(dataDirectory.resolve(PASSWORD_FILE))) {
            throw new StartupFailure(
                    dataDirectory.resolve(PASSWORD_FILE) + " is missing, and the database cannot be opened without it.",
                    "Restore that file from the same backup as the database.");
        }
        this.password = dataDirectory.secret(PASSWORD_FILE);
        this.server = start(0);
        this.port = server.getPort();
    }

    @Override
    public ConnectionFactoryOptions getConnectionFactoryOptions() {
        return ConnectionFactoryOptions.builder()
                .option(ConnectionFactoryOptions.DRIVER, "postgresql")
                .option(ConnectionFactoryOptions.HOST, "127.0.0.1")
                .option(ConnectionFactoryOptions.PORT, port)
                .option(ConnectionFactoryOptions.DATABASE, "postgres")
                .option(ConnectionFactoryOptions.USER, USER)
                .option(ConnectionFactoryOptions.PASSWORD, password)
                .build();
    }

    /** Nothing else supervises the server, and the service is of no use without it. */
    @Scheduled(fixedDelay = 2, timeUnit = TimeUnit.SECONDS)
    synchronized void restartIfDead() throws IOException, InterruptedException {
        if (!closed && !cluster.isRunning()) {
            log.warn("The embedded PostgreSQL has stopped. Starting it again");
            server = start(port);
        }
    }

    @Override
    public synchronized void close() throws IOException {
        closed = true;
        try (lock) {
            server.close();
        }
    }

    private EmbeddedPostgres start(int portOrZero) throws IOException, InterruptedException {
        cluster.prepare();
        EmbeddedPostgres started = EmbeddedPostgres.builder()
                .setDataDirectory(cluster.directory())
                .setCleanDataDirectory(false)
                // The default is a folder that every user can write to.
                .setOverrideWorkingDirectory(
                        dataDirectory.resolve("postgres-binaries").toFile())
                .setPort(portOrZero)
                .setPGStartupWait(RECOVERY_TIME)
                // Spring stops the server, after the requests in flight have finished.
                .setRegisterShutdownHook(false)
                // "Locale" settings are passed to initdb as they are, so the server never runs without a password.
                .setLocaleConfig("locale", "C")
                .setLocaleConfig("auth", "scram-sha-256")
                .setLocaleConfig("pwfile", dataDirectory.resolve(PASSWORD_FILE).toString())
                .setConnectConfig("password", password)
                .setServerConfig("listen_addresses", "127.0.0.1")
                .setServerConfig("unix_socket_directories", "")
                // The launcher is made for tests, and turns both off.
                .setServerConfig("fsync", "on")
                .setServerConfig("synchronous_commit", "on")
                .setServerConfig("log_checkpoints", "off")
                .setServerConfig("shared_buffers", sharedBuffers().toMegabytes() + "MB")
                // Ids are hashes, so writes touch index pages at random, and each checkpoint has them all logged anew.
                .setServerConfig("max_wal_size", "2GB")
                .setServerConfig("autovacuum_naptime", "15s")
                .start();
        cluster.markStarted();
        return started;
    }

    /** Takes a quarter of the memory that the heap leaves, on this machine or in this container. */
    private static DataSize sharedBuffers() {
        long total =
                ManagementFactory.getPlatformMXBean(OperatingSystemMXBean.class).getTotalMemorySize();
        long share = (total - Runtime.getRuntime().maxMemory()) / 4;
        return DataSize.ofBytes(Math.max(MIN_BUFFERS.toBytes(), Math.min(share, MAX_BUFFERS.toBytes())));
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
