package dev.negentropy.peers.events;

import static dev.negentropy.peers.events.RelayLink.matches;

import dev.negentropy.nostr.Filter;
import dev.negentropy.nostr.FilterJson;
import dev.negentropy.nostr.InvalidInput;
import dev.negentropy.peers.runs.PeerFailure;
import java.util.HexFormat;
import java.util.function.Predicate;
import tools.jackson.databind.JsonNode;

/** A relay's side of the reconciliation of one filter (NIP-77), which the first message opens. */
final class RelayResponder {
    private final RelayLink link;
    private final Filter filter;
    private final String id;
    private boolean opened;

    /** The relay refuses to reconcile. The message is its reason. */
    static final class Refused extends RuntimeException {
        Refused(String reason) {
            super(reason, null, false, false);
        }
    }

    RelayResponder(RelayLink link, Filter filter) {
        this.link = link;
        this.filter = filter;
        this.id = link.newId();
    }

    byte[] respond(byte[] message) {
        boolean sentAnonymously = link.isAnonymous();
        JsonNode reply = exchange(HexFormat.of().formatHex(message));
        String text = reply.path(reply.size() > 2 ? 2 : 1).asString("");
        if (matches(reply, id, "NEG-MSG")) {
            opened = true;
            return parseHex(text);
        }
        if (RelayLink.isAuthRequired(text) && sentAnonymously && link.authenticate()) {
            return respond(message);
        }
        throw new Refused(PeerFailure.sanitize(text));
    }

    void close() {
        link.send("NEG-CLOSE", id);
    }

    private JsonNode exchange(String hex) {
        Predicate<JsonNode> isReply = message -> matches(message, id, "NEG-MSG", "NEG-ERR");
        if (opened) {
            link.send("NEG-MSG", id, hex);
            return link.await("NEG-MSG", isReply);
        }
        link.send("NEG-OPEN", id, FilterJson.write(filter), hex);
        // A relay that has not said whether it has NIP-77 may tell us only now, in a NOTICE.
        boolean supportUnknown = link.description().supportsSync().isEmpty();
        return link.await(
                "NEG-OPEN",
                isReply.or(message ->
                        supportUnknown && message.path(0).asString("").equals("NOTICE")));
    }

    private static byte[] parseHex(String text) {
        try {
            return HexFormat.of().parseHex(text);
        } catch (IllegalArgumentException e) {
            throw new InvalidInput("A NEG-MSG is not hex");
        }
    }
}
