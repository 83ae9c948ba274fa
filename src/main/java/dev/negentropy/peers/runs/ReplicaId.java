package dev.negentropy.peers.runs;

import java.util.UUID;
import org.springframework.stereotype.Component;

/** Identifies this process as the owner of leases. */
@Component
final class ReplicaId {

    private final UUID value = UUID.randomUUID();

    UUID value() {
        return value;
    }
}
