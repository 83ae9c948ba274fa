package dev.negentropy.relay;

import dev.negentropy.access.Policies;
import dev.negentropy.access.RelaySettings;
import dev.negentropy.nostr.ClientMessageParser;
import dev.negentropy.session.SessionService;
import org.springframework.stereotype.Component;

/** What all conversations share. */
@Component
record Relay(
        RelaySettings settings,
        Policies policies,
        ClientMessageParser parser,
        EventWrites writes,
        EventQueries queries,
        EventViews views,
        LiveEvents live,
        SessionService sessions) {}
