package dev.negentropy.peers.events;

import dev.negentropy.access.Refusal;
import dev.negentropy.access.limits.RelaySettings;
import dev.negentropy.nostr.Hidden;
import dev.negentropy.peers.definition.Peer;
import dev.negentropy.peers.runs.PeerFailure;
import dev.negentropy.peers.transport.PeerHttpClient;
import java.util.Optional;
import tools.jackson.databind.JsonNode;

/**
 * What we need of a relay's description of itself (NIP-11).
 *
 * @param supportsSync whether it has NIP-77, or empty if it does not say
 * @param supportsHidden whether it answers the message HIDDEN
 * @param maxRequests how many REQs to have in progress at once
 */
record RelayDescription(
        Optional<Boolean> supportsSync, boolean supportsHidden, int maxMessageLength, int maxResults, int maxRequests) {

    private static final int PAGE_EVENTS = 500;
    private static final int MAX_REQUESTS = 4;

    /** Fetches it, with the peer's TLS settings, and checks its key against the peer's {@code authPubkey}. */
    static RelayDescription fetch(PeerHttpClient client, Peer peer) {
        JsonNode json = client.getDocument("application/nostr+json");
        String key = json.path(json.has("self") ? "self" : "pubkey").asString("");
        if (peer.authPubkey().filter(expected -> !expected.toHex().equals(key)).isPresent()) {
            throw PeerFailure.permanent("The peer's key (NIP-11) is "
                    + (key.isEmpty() ? "not given" : Refusal.quote(key)) + ", and not its authPubkey");
        }
        // An open reconciliation may count as a subscription too.
        int spareSubscriptions = positive(json.at("/limitation/max_subscriptions"), Integer.MAX_VALUE) - 1;
        JsonNode nips = json.path("supported_nips");
        return new RelayDescription(
                nips.isArray()
                        ? Optional.of(nips.valueStream().anyMatch(nip -> nip.asInt(0) == RelaySettings.NIP_SYNC))
                        : Optional.empty(),
                json.path(Hidden.ANNOUNCED_IN)
                        .valueStream()
                        .anyMatch(verb -> verb.asString("").equals(Hidden.VERB)),
                positive(json.at("/limitation/max_message_length"), Integer.MAX_VALUE),
                Math.min(PAGE_EVENTS, positive(json.at("/limitation/max_limit"), PAGE_EVENTS)),
                Math.max(1, Math.min(MAX_REQUESTS, spareSubscriptions)));
    }

    private static int positive(JsonNode value, int otherwise) {
        return value.asInt(0) > 0 ? value.asInt(0) : otherwise;
    }
}
