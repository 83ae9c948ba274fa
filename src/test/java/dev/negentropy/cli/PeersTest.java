package dev.negentropy.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.negentropy.testing.Api;
import org.junit.jupiter.api.Test;

class PeersTest extends CliTestBase {

    @Test
    void aFailingPeerShowsItsReasonAndSetsTheExitStatus() {
        String id = Api.newSetName();
        String path = "/v1/admin/peers/" + id;
        api.put(path, """
                {"url": "%s", "sets": ["any"], "token": "wrong", "interval": "1h", "tls": {"mode": "plaintext"}}""".formatted(service)).expect(201);
        try {
            api.post(path + "/runs", "").expect(202);
            await().until(() -> api.get(path).text("/status/health").equals("failing"));

            assertThat(run("peers", service).exits(1).out())
                    .startsWith("PEER ")
                    .containsPattern(id + " +failing +pull +never +" + service + " +\\S");
            assertThat(run("peers", "--json", service).json().findValuesAsString("id"))
                    .contains(id);
        } finally {
            api.delete(path).expect(204);
        }
        run("peers", service).exits(0);
    }
}
