package dev.negentropy.access.auth;

import dev.negentropy.access.Refusal;
import dev.negentropy.access.RequestContext;
import dev.negentropy.access.Write;
import dev.negentropy.access.WritePolicy;
import dev.negentropy.nostr.Kinds;
import java.util.Set;
import org.springframework.stereotype.Component;

/** Refuses to publish authentication events, which a recipient could replay (NIP-42, NIP-98). */
@Component
class AuthEventPolicy implements WritePolicy {

    private static final Set<Integer> AUTH_KINDS = Set.of(Kinds.CLIENT_AUTH, Kinds.HTTP_AUTH);

    @Override
    public void checkWrite(RequestContext context, Write write) {
        if (write instanceof Write.OfEvent published
                && AUTH_KINDS.contains(published.event().kind())) {
            throw new Refusal(
                    Refusal.Code.INVALID_EVENT, "An event of this kind is for authentication, and is never published");
        }
    }
}
