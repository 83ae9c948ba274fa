package dev.negentropy.relay.connection;

import dev.negentropy.access.Refusal;
import dev.negentropy.access.RequestContext;
import dev.negentropy.nostr.RelayMessages;
import java.util.Optional;
import java.util.UUID;
import java.util.function.Function;

/** The client of one connection: its authenticated identities, its challenge and its send queue. */
final class RelayClient {

    private final Outbox outbox;
    private final Optional<String> challenge;
    private volatile RequestContext context;

    RelayClient(RequestContext context, Outbox outbox, boolean mayAuthenticate) {
        this.context = context;
        this.outbox = outbox;
        this.challenge = mayAuthenticate ? Optional.of(UUID.randomUUID().toString()) : Optional.empty();
    }

    RequestContext context() {
        return context;
    }

    void setContext(RequestContext authenticated) {
        context = authenticated;
    }

    Outbox outbox() {
        return outbox;
    }

    Optional<String> challenge() {
        return challenge;
    }

    void sendChallenge() {
        challenge.map(RelayMessages::challenge).ifPresent(outbox::post);
    }

    /** Sends a refusal in the reply that the client is waiting for. */
    void refuse(Throwable error, Function<String, byte[]> reply) {
        Refusal refusal = Refusal.of(error);
        if (refusal.code() == Refusal.Code.UNAUTHENTICATED) {
            // Some clients miss the challenge that is sent the moment they connect.
            sendChallenge();
        }
        outbox.post(reply.apply(RelayReasons.of(refusal)));
    }
}
