package dev.negentropy.peers.events;

import dev.negentropy.access.auth.ServerIdentity;
import dev.negentropy.nostr.Event;
import dev.negentropy.nostr.Kinds;
import dev.negentropy.protocol.Id;
import java.net.URI;
import java.time.Clock;
import java.util.List;
import org.springframework.stereotype.Component;

/** Answers relays' challenges (NIP-42) with the server's identity. */
@Component
class AuthSigner {

    private final ServerIdentity identity;
    private final Clock clock;

    AuthSigner(ServerIdentity identity, Clock clock) {
        this.identity = identity;
        this.clock = clock;
    }

    Id pubkey() {
        return identity.signer().pubkey();
    }

    Event sign(URI relay, String challenge) {
        List<List<String>> tags = List.of(List.of("relay", relay.toString()), List.of("challenge", challenge));
        return identity.signer().sign(clock.instant().getEpochSecond(), Kinds.CLIENT_AUTH, tags, "");
    }
}
