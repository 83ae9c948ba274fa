package dev.negentropy.access.auth;

import dev.negentropy.access.Refusal;
import dev.negentropy.access.RequestContext;
import dev.negentropy.access.Write;
import dev.negentropy.access.WritePolicy;
import dev.negentropy.nostr.Kinds;
import java.util.Set;
import org.springframework.stereotype.Component;

/** Refuses events that are proofs of identity, which whoever received them could use (NIP-42, NIP-98). */
@Component
class AuthEventPolicy implements WritePolicy {

    private static final Set<Integer> PROOFS = Set.of(Kinds.CLIENT_AUTH, Kinds.HTTP_AUTH);

    @Override
    public void checkWrite(RequestContext context, Write write) {
        if (write instanceof Write.OfEvent published
                && PROOFS.contains(published.event().kind())) {
            throw new Refusal(
                    Refusal.Code.INVALID_EVENT, "An event of this kind proves who you are, and is never published");
        }
    }
}
