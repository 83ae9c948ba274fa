package dev.negentropy.access.acl;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.negentropy.access.Principal;
import dev.negentropy.access.Refusal;
import dev.negentropy.access.RequestContext;
import dev.negentropy.access.Write;
import dev.negentropy.access.WritePolicy;
import dev.negentropy.access.limits.RelaySettings;
import dev.negentropy.nostr.BoundedJson;
import dev.negentropy.nostr.Event;
import dev.negentropy.nostr.EventJson;
import dev.negentropy.nostr.InvalidInput;
import dev.negentropy.nostr.Kinds;
import org.springframework.stereotype.Component;

/**
 * Accepts an event tagged {@code ["-"]} only from its author or with a replicate grant, and never inside a repost
 * (NIP-70).
 */
@Component
class AuthorOnlyPolicy implements WritePolicy {

    private final Acl acl;
    private final BoundedJson json;

    AuthorOnlyPolicy(Acl acl, RelaySettings settings) {
        this.acl = acl;
        this.json = new BoundedJson(settings.limits().jsonDepth());
    }

    /** Tells whether only its author may publish the event, and the caller is not the author. */
    static boolean isOfAnotherAuthor(RequestContext context, Event event) {
        return event.isProtected() && !context.principals().contains(Principal.of(event.pubkey()));
    }

    @Override
    public void checkWrite(RequestContext context, Write write) {
        if (!(write instanceof Write.OfEvent published) || context.isTrusted()) {
            return;
        }
        Event event = published.event();
        if (isOfAnotherAuthor(context, event)
                && !acl.decideReplication(context, event).allowed()) {
            throw context.denied("Only its author may publish this event");
        }
        if ((event.kind() == Kinds.REPOST || event.kind() == Kinds.GENERIC_REPOST)
                && isProtectedEvent(event.content())) {
            throw new Refusal(Refusal.Code.BLOCKED, "A repost may not embed a protected event");
        }
    }

    private boolean isProtectedEvent(String content) {
        try {
            return EventJson.read(json.read(content.getBytes(UTF_8))).isProtected();
        } catch (InvalidInput notAnEvent) {
            return false;
        }
    }
}
