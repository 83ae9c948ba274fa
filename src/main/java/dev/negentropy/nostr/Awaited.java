package dev.negentropy.nostr;

import java.util.Optional;

/**
 * The reply that a client is waiting for, and so where a refusal must go.
 *
 * @param id the event or subscription that it is about
 */
public record Awaited(Reply reply, String id) {

    /** The kinds of reply. */
    public enum Reply {
        OK,
        EVENTS,
        COUNT,
        HIDDEN,
        SYNC
    }

    static Optional<Awaited> of(String verb, String id) {
        Reply reply = switch (verb) {
            case "EVENT", "AUTH" -> Reply.OK;
            case "REQ" -> Reply.EVENTS;
            case "COUNT" -> Reply.COUNT;
            case Hidden.VERB -> Reply.HIDDEN;
            case "NEG-OPEN", "NEG-MSG" -> Reply.SYNC;
            default -> null;
        };
        return Optional.ofNullable(reply).map(known -> new Awaited(known, id));
    }
}
