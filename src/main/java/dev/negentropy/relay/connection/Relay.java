package dev.negentropy.relay.connection;

import dev.negentropy.access.enforcement.Authorizations;
import dev.negentropy.access.enforcement.Policies;
import dev.negentropy.access.limits.RateLimits;
import dev.negentropy.access.limits.RelaySettings;
import dev.negentropy.nostr.ClientMessageParser;
import dev.negentropy.relay.live.LiveEvents;
import dev.negentropy.relay.store.EventCounts;
import dev.negentropy.relay.store.EventQueries;
import dev.negentropy.relay.store.EventViews;
import dev.negentropy.relay.store.EventWrites;
import dev.negentropy.relay.store.HiddenEvents;
import dev.negentropy.session.SessionService;
import org.springframework.stereotype.Component;

/** What all conversations share. */
@Component
record Relay(
        RelaySettings settings,
        Policies policies,
        Authorizations permits,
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
