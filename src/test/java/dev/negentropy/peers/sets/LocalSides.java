package dev.negentropy.peers.sets;

import dev.negentropy.peers.PeerApi;
import dev.negentropy.peers.definition.Peer;
import dev.negentropy.peers.definition.PeerJson;
import dev.negentropy.peers.runs.RunContext;
import dev.negentropy.sets.store.SetName;
import dev.negentropy.sync.side.Side;
import dev.negentropy.testing.Api;
import dev.negentropy.testing.TestService;
import java.time.Duration;
import tools.jackson.databind.json.JsonMapper;

/** Opens a service's own sets as a peer's run does, for tests of the engine. */
public final class LocalSides {

    private static final Peer PEER = Peer.of(
            "test",
            JsonMapper.shared()
                    .readValue("{" + PeerApi.sets(new Api(1, "unused"), "both", "unused") + "}", PeerJson.class));

    private LocalSides() {}

    public static Side open(TestService service, String set) {
        RunContext run = new RunContext(PEER, Duration.ofSeconds(1), (counter, amount) -> {});
        return service.bean(LocalSets.class).open(run, new SetName(set));
    }
}
