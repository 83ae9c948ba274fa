package dev.negentropy.nostr;

import com.fasterxml.jackson.annotation.JsonProperty;
import java.util.List;
import tools.jackson.databind.JsonNode;

/**
 * What a relay's rules may hide from a client, among the events that match its filters. It is the reply to HIDDEN, a
 * message that no NIP defines.
 *
 * @param privateKinds the kinds of which the client may see only some events
 * @param protectedEvents whether a protected filter, or another policy, may hide any
 */
public record Hidden(
        @JsonProperty("private_kinds") List<Integer> privateKinds,
        @JsonProperty("protected") boolean protectedEvents) {

    public static final String VERB = "HIDDEN";

    /** The list in a relay's description (NIP-11) that holds the verb, if the relay answers it. */
    public static final String ANNOUNCED_IN = "extra_messages";

    public static Hidden read(JsonNode json) {
        JsonNode kinds = json.path("private_kinds");
        if (!kinds.isArray() || !json.path("protected").isBoolean()) {
            throw new InvalidInput("An answer to " + VERB + " must have private_kinds and protected");
        }
        return new Hidden(
                kinds.valueStream()
                        .map(kind -> (int) EventJson.wholeNumber(kind, "Each of private_kinds", Kinds.MAX))
                        .toList(),
                json.path("protected").booleanValue());
    }
}
