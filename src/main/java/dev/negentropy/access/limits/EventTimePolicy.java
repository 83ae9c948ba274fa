package dev.negentropy.access.limits;

import dev.negentropy.access.BroadcastPolicy;
import dev.negentropy.access.Refusal;
import dev.negentropy.access.RequestContext;
import dev.negentropy.access.Write;
import dev.negentropy.access.WritePolicy;
import dev.negentropy.nostr.Event;
import java.time.Clock;
import java.time.Instant;
import org.springframework.stereotype.Component;

/** Refuses events that are dated too far ahead, and neither accepts nor delivers expired ones (NIP-40). */
@Component
class EventTimePolicy implements WritePolicy, BroadcastPolicy {

    private final Limit future;
    private final Clock clock;

    EventTimePolicy(RelaySettings settings, Clock clock) {
        this.future = settings.limits().futureLimit();
        this.clock = clock;
    }

    @Override
    public void checkWrite(RequestContext context, Write write) {
        if (write instanceof Write.OfEvent published) {
            Instant now = clock.instant();
            if (published.event().createdAt() - now.getEpochSecond() > future.most()) {
                throw future.exceeded(Refusal.Code.INVALID_EVENT, "The time in seconds by which created_at is ahead");
            }
            if (published.event().hasExpired(now)) {
                throw new Refusal(Refusal.Code.INVALID_EVENT, "The event has expired");
            }
        }
    }

    @Override
    public boolean mayDeliver(RequestContext context, Event event) {
        return !event.hasExpired(clock.instant());
    }
}
