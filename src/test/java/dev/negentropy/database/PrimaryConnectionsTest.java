package dev.negentropy.database;

import static org.assertj.core.api.Assertions.assertThat;

import dev.negentropy.testing.TestDatabase;
import io.r2dbc.spi.Connection;
import io.r2dbc.spi.ConnectionFactories;
import io.r2dbc.spi.ConnectionFactoryOptions;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import reactor.core.publisher.Flux;

class PrimaryConnectionsTest {

    private static final TestDatabase DATABASE = TestDatabase.create();

    @ParameterizedTest
    @CsvSource({
        "off, on",
        "false, on",
        "local, local",
        "remote_write, remote_write",
        "on, on",
        "remote_apply, remote_apply"
    })
    void synchronousCommitIsRaisedFromOffAndNeverLowered(String byDefault, String used) {
        DATABASE.sql("ALTER DATABASE " + DATABASE.name() + " SET synchronous_commit = '" + byDefault + "'");

        // What a session has set is what a reload of the server's configuration leaves alone.
        assertThat(ask(
                        DATABASE.url(),
                        "SELECT setting || ' ' || source FROM pg_settings WHERE name = 'synchronous_commit'"))
                .isEqualTo(used + " session");
    }

    @Test
    void ourSettingsApplyUnlessTheUrlHasItsOwn() {
        String settings = "SELECT current_setting('statement_timeout') || ' ' || current_setting('jit')";

        assertThat(ask(DATABASE.url(), settings)).isEqualTo("7min off");
        assertThat(ask(DATABASE.url() + "?options=jit=on;statement_timeout=1h", settings))
                .isEqualTo("1h on");
    }

    @Test
    void aHostThatNeverAnswersDoesNotKeepTheNextFromBeingTried() throws IOException {
        InetAddress loopback = InetAddress.getLoopbackAddress();
        // Once its queue is full, attempts to connect get no answer, as from a machine that is gone.
        try (ServerSocket gone = new ServerSocket(0, 1, loopback);
                Socket first = new Socket(loopback, gone.getLocalPort());
                Socket second = new Socket(loopback, gone.getLocalPort())) {
            assertThat(first.isConnected() && second.isConnected()).isTrue();
            String url = "r2dbc:postgresql:failover://127.0.0.1:%d,127.0.0.1:%d/%s"
                    .formatted(gone.getLocalPort(), DATABASE.port(), DATABASE.name());

            assertThat(ask(url, "SELECT current_database()::text")).isEqualTo(DATABASE.name());
        }
    }

    private static String ask(String url, String query) {
        ConnectionFactoryOptions.Builder options =
                ConnectionFactoryOptions.parse(url).mutate().option(ConnectionFactoryOptions.USER, "postgres");
        new DatabaseConfiguration().driverOptions(Duration.ofSeconds(6)).customize(options);
        return Flux.usingWhen(
                        new PrimaryConnections(
                                        ConnectionFactories.get(options.build()),
                                        SessionSettings.of(options.build(), Duration.ofMinutes(7)))
                                .open(),
                        connection -> Flux.from(
                                        connection.createStatement(query).execute())
                                .flatMap(result -> result.map(row -> row.get(0, String.class))),
                        Connection::close)
                .blockLast(Duration.ofSeconds(20));
    }
}
