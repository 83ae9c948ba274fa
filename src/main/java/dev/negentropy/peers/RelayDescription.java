package dev.negentropy.peers;

import dev.negentropy.access.Refusal;
import dev.negentropy.access.RelaySettings;
import dev.negentropy.nostr.InvalidInput;
import java.util.Optional;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.MissingNode;

/**
 * What we need of a relay's description of itself (NIP-11).
 *
 * @param syncs whether it has NIP-77, or empty if it does not say
 */
record RelayDescription(Optional<Boolean> syncs, int longestMessage, int mostResults) {

    private static final int PAGE_EVENTS = 500;

    /** Fetches it, over the same TLS as all else, and holds it to the peer's {@code authPubkey}. */
    static RelayDescription fetch(Wire wire, Peer peer) {
        Wire.Answer answer = wire.get("", "application/nostr+json");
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
        JsonNode nips = json.path("supported_nips");
        return new RelayDescription(
                nips.isArray()
                        ? Optional.of(nips.valueStream().anyMatch(nip -> nip.asInt(0) == RelaySettings.NIP_SYNC))
                        : Optional.empty(),
                positive(json.at("/limitation/max_message_length"), Integer.MAX_VALUE),
                Math.min(PAGE_EVENTS, positive(json.at("/limitation/max_limit"), PAGE_EVENTS)));
    }

    private static int positive(JsonNode value, int otherwise) {
        return value.asInt(0) > 0 ? value.asInt(0) : otherwise;
    }
}
