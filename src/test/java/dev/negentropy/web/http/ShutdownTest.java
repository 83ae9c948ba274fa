package dev.negentropy.web.http;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.negentropy.nostr.Event;
import dev.negentropy.protocol.Items;
import dev.negentropy.testing.Api;
import dev.negentropy.testing.Author;
import dev.negentropy.testing.NostrClient;
import dev.negentropy.testing.Reply;
import dev.negentropy.testing.TestService;
import java.sql.Connection;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Mono;

class ShutdownTest {

    @Test
    void readinessFailsFirstThenWritesInFlightFinishThenSocketsClose() throws Exception {
        TestService service = TestService.start("negentropy.shutdown-delay=2s");
        Api api = service.api();
        String set = api.newSet(List.of());
        Event event = Author.create().note(1);
        try (NostrClient client = new NostrClient(api);
                Connection holder = service.database().connect()) {
            holder.setAutoCommit(false);
            holder.createStatement().execute("SELECT FROM event_log, sets FOR UPDATE");
            client.send(event);
            CompletableFuture<Reply> write = CompletableFuture.supplyAsync(
                    () -> api.add(set, Items.numbered(0, 1)), task -> new Thread(task).start());
            await().until(() -> service.database()
                            .sql(
                                    "SELECT pid FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'")
                            .size()
                    == 2);
            Mono<Void> begun = service.bean(GracefulShutdown.class).begun();

            Thread stopping = new Thread(service::close);
            stopping.start();

            await().pollInterval(Duration.ofMillis(20))
                    .until(() -> api.get("/actuator/health/readiness").status() == 503);
            api.get("/v1/sets").ok();
            begun.block();
            holder.rollback();

            write.join().is("{\"added\":1,\"duplicates\":0}");
            assertThat(client.ok(event)).isEqualTo("true");
            assertThat(client.socket().closure()).startsWith("1012 ");
            stopping.join();
        }
    }
}
