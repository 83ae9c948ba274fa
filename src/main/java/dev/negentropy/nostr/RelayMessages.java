package dev.negentropy.nostr;

import java.nio.ByteBuffer;
import java.util.HexFormat;
import java.util.function.UnaryOperator;
import tools.jackson.databind.json.JsonMapper;

/** Serializes a relay's messages to a client, as JSON in UTF-8. */
public final class RelayMessages {

    private RelayMessages() {}

    /** Returns a writer of one subscription's EVENT messages, which takes events that are JSON already. */
    public static UnaryOperator<byte[]> events(String subscription) {
        byte[] start = start("EVENT", subscription).raw(",").toBytes();
        return event -> ByteBuffer.allocate(start.length + event.length + 1)
                .put(start)
                .put(event)
                .put((byte) ']')
                .array();
    }

    public static byte[] ok(String eventId, boolean accepted, String message) {
        return start("OK", eventId)
                .raw("," + accepted + ",")
                .string(message)
                .raw("]")
                .toBytes();
    }

    public static byte[] endOfStored(String subscription) {
        return start("EOSE", subscription).raw("]").toBytes();
    }

    /** Says whether more stored events match than were sent (NIP-67). */
    public static byte[] endOfStored(String subscription, boolean more) {
        return start("EOSE", subscription)
                .raw(more ? ",[\"more\"]]" : ",[\"finish\"]]")
                .toBytes();
    }

    public static byte[] closed(String subscription, String reason) {
        return pair("CLOSED", subscription, reason);
    }

    public static byte[] notice(String message) {
        return start("NOTICE", message).raw("]").toBytes();
    }

    public static byte[] challenge(String challenge) {
        return start("AUTH", challenge).raw("]").toBytes();
    }

    public static byte[] count(String subscription, EventCount count) {
        return answer("COUNT", subscription, count);
    }

    public static byte[] hidden(String subscription, Hidden hidden) {
        return answer(Hidden.VERB, subscription, hidden);
    }

    public static byte[] syncMessage(String subscription, byte[] message) {
        return start("NEG-MSG", subscription)
                .raw(",\"" + HexFormat.of().formatHex(message) + "\"]")
                .toBytes();
    }

    /** Never has the optional fourth element, which some clients reject. */
    public static byte[] syncError(String subscription, String reason) {
        return pair("NEG-ERR", subscription, reason);
    }

    private static byte[] answer(String verb, String subscription, Object value) {
        return start(verb, subscription)
                .raw("," + JsonMapper.shared().writeValueAsString(value) + "]")
                .toBytes();
    }

    private static byte[] pair(String verb, String first, String second) {
        return start(verb, first).raw(",").string(second).raw("]").toBytes();
    }

    private static JsonText start(String verb, String first) {
        return JsonText.standard().raw("[\"" + verb + "\",").string(first);
    }
}
