package dev.negentropy.peers;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.negentropy.protocol.Items;
import dev.negentropy.testing.Api;
import dev.negentropy.testing.JarProcess;
import dev.negentropy.testing.TestDatabase;
import dev.negentropy.testing.TestService;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import tools.jackson.databind.JsonNode;

class KilledPeerIT {

    @TempDir
    Path folder;

    private final TestDatabase database = TestDatabase.create();

    @Test
    void aRunFailsWhenItsPeerIsKilledAndTheNextCompletesTheMirror() throws Exception {
        Api here = TestService.shared().api();
        String set = here.newSet(Items.numbered(100_000, 100_010));
        PeerApi peer;
        int port;
        try (JarProcess other = start(0)) {
            Api there = other.api(TestService.TOKEN);
            port = there.port();
            there.add(set, Items.numbered(0, 60_000)).ok();
            peer = PeerApi.define(here, PeerApi.sets(there, "mirror", set));
            String run = peer.start();
            await().pollInterval(Duration.ofMillis(10))
                    .atMost(Duration.ofSeconds(30))
                    .until(() -> size(here, set) > 10);

            other.kill();

            JsonNode outcome = peer.settled(run).get("outcome");
            assertThat(PeerApi.brief(outcome)).matches("failed received=\\d+ accepted=\\d+");
            assertThat(size(here, set))
                    .as("all that was committed stays, and nothing is deleted")
                    .isEqualTo(10 + outcome.get("accepted").asLong())
                    .isLessThan(60_000);
        }
        try (JarProcess restarted = start(port);
                peer) {
            assertThat(restarted.api(TestService.TOKEN).port()).isEqualTo(port);

            peer.run("succeeded received=\\d+ accepted=\\d+ deleted=10");

            here.assertIndexHolds(set, Items.numbered(0, 60_000));
        }
    }

    private JarProcess start(int port) throws IOException {
        return new JarProcess(
                folder,
                "--server.port=" + port,
                "--spring.r2dbc.url=" + database.url(),
                "--spring.r2dbc.username=postgres",
                "--negentropy.admin-token=" + TestService.TOKEN);
    }

    private static long size(Api api, String set) {
        return api.get("/v1/sets/" + set).json().get("size").asLong();
    }
}
