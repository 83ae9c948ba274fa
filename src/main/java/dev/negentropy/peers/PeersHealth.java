package dev.negentropy.peers;

import dev.negentropy.database.Outages;
import dev.negentropy.peers.runs.PeerStatus;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.springframework.boot.actuate.endpoint.annotation.Endpoint;
import org.springframework.boot.actuate.endpoint.annotation.ReadOperation;
import org.springframework.boot.health.contributor.Health;
import org.springframework.boot.health.contributor.ReactiveHealthIndicator;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/** Shows peers to Actuator. A failing peer makes the status DEGRADED, but fails neither probe, since a restart would not fix it. */
@Component("peersHealthIndicator")
@Endpoint(id = "peers")
public class PeersHealth implements ReactiveHealthIndicator {

    private final Peers peers;

    PeersHealth(Peers peers) {
        this.peers = peers;
    }

    @ReadOperation
    public Mono<Map<String, List<Peers.Overview>>> peers() {
        return peers.list().map(all -> Map.of("peers", all));
    }

    @Override
    public Mono<Health> health() {
        return peers.list()
                .map(all -> all.stream()
                        .filter(peer -> peer.status().health() == PeerStatus.Health.FAILING)
                        .collect(Collectors.toMap(
                                Peers.Overview::id,
                                peer -> String.valueOf(peer.status().reason()))))
                .map(failing -> (failing.isEmpty() ? Health.up() : Health.status("DEGRADED"))
                        .withDetails(failing)
                        .build())
                .onErrorReturn(Outages::caused, Health.unknown().build());
    }
}
