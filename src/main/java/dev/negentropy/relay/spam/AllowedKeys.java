package dev.negentropy.relay.spam;

import dev.negentropy.access.RequestContext;
import dev.negentropy.access.moderation.Moderation;
import dev.negentropy.access.moderation.ModerationList;
import dev.negentropy.nostr.Event;
import dev.negentropy.nostr.Kinds;
import dev.negentropy.protocol.Id;
import dev.negentropy.relay.store.IntakeRule;
import java.util.Set;
import java.util.stream.Stream;
import org.springframework.core.annotation.Order;
import org.springframework.stereotype.Component;

/** While the list of allowed keys has entries, takes only events that those keys wrote, send or are addressed in. */
@Component
@Order(0)
class AllowedKeys implements IntakeRule {

    private final Moderation moderation;
    private final Set<Integer> inboxKinds;

    AllowedKeys(Moderation moderation, SpamSettings settings) {
        this.moderation = moderation;
        this.inboxKinds = settings.inboxKinds();
    }

    @Override
    public void check(RequestContext context, Event event) {
        if (context.isTrusted() || event.kind() == Kinds.VANISH) {
            return;
        }
        // A gift wrap is signed by a one-time key, so it is enough that the authenticated sender is allowed.
        Stream<String> senders = Stream.concat(Stream.of(event.pubkey()), context.pubkeys().stream())
                .map(Id::toHex);
        Stream<String> recipients = inboxKinds.contains(event.kind()) ? event.values("p") : Stream.empty();
        if (!moderation.allowsAny(ModerationList.ALLOWED_PUBKEYS, Stream.concat(senders, recipients))) {
            throw context.denied("This relay accepts events only from keys that it has allowed");
        }
    }
}
