package dev.negentropy.peers.events;

import dev.negentropy.access.Refusal;
import dev.negentropy.access.limits.RelaySettings;
import dev.negentropy.nostr.Hidden;
import dev.negentropy.nostr.InvalidInput;
import dev.negentropy.peers.definition.Peer;
import dev.negentropy.peers.runs.PeerFailure;
import dev.negentropy.peers.transport.PeerHttpClient;
import java.util.Optional;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.MissingNode;

/**
 * What we need of a relay's description of itself (NIP-11).
 *
 * @param syncs whether it has NIP-77, or empty if it does not say
 * @param tellsHidden whether it answers the message HIDDEN
 * @param mostRequests how many REQs to have under way at once
 */
record RelayDescription(
        Optional<Boolean> syncs, boolean tellsHidden, int longestMessage, int mostResults, int mostRequests) {

    private static final int PAGE_EVENTS = 500;
    private static final int MOST_REQUESTS = 4;

    /** Fetches it, over the same TLS as all else, and holds it to the peer's {@code authPubkey}. */
    static RelayDescription fetch(PeerHttpClient wire, Peer peer) {
        PeerHttpClient.Answer answer = wire.get("", "application/nostr+json");
        JsonNode json;
        try {
            json = answer.status() == 200 ? answer.json() : MissingNode.getInstance();
        } catch (InvalidInput notJson) {
            json = MissingNode.getInstance();
        }
        String key = json.path(json.has("self") ? "self" : "pubkey").asString("");
        if (peer.authPubkey().filter(expected -> !expected.toHex().equals(key)).isPresent()) {
            throw PeerFailure.lasting("The peer's key (NIP-11) is " + (key.isEmpty() ? "not given" : Refusal.quote(key))
                    + ", and not its authPubkey");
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
                Math.max(1, Math.min(MOST_REQUESTS, spareSubscriptions)));
    }

    private static int positive(JsonNode value, int otherwise) {
        return value.asInt(0) > 0 ? value.asInt(0) : otherwise;
    }
}
