package dev.negentropy.relay;

import dev.negentropy.access.Permits;
import dev.negentropy.access.Policies;
import dev.negentropy.access.RateLimits;
import dev.negentropy.access.RelaySettings;
import dev.negentropy.nostr.ClientMessageParser;
import dev.negentropy.session.SessionService;
import org.springframework.stereotype.Component;

/** What all conversations share. */
@Component
record Relay(
        RelaySettings settings,
        Policies policies,
        Permits permits,
        RateLimits rates,
        RelayInformation information,
        ClientMessageParser parser,
        EventWrites writes,
        EventQueries queries,
        EventCounts counts,
        HiddenEvents hidden,
        EventViews views,
        LiveEvents live,
        SessionService sessions) {}
