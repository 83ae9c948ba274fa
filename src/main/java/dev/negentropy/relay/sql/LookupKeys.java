package dev.negentropy.relay.sql;

import dev.negentropy.nostr.Address;
import dev.negentropy.nostr.Event;
import dev.negentropy.nostr.TagValue;
import dev.negentropy.protocol.Id;
import java.nio.ByteBuffer;
import java.util.UUID;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * The hashes by which the database looks up tags, addresses and tombstones. They are 128 bits of SHA-256, so finding a
 * value that collides with another's takes 2^128 tries.
 *
 * <p>They are stored, so the algorithm must never change.
 */
public final class LookupKeys {

    private LookupKeys() {}

    public static UUID tag(TagValue tag) {
        return hash("#" + tag.name() + tag.value());
    }

    /** Returns the distinct keys of an event's indexed tags, as an array literal. */
    public static String tags(Event event) {
        return event.tags().isEmpty()
                ? "{}"
                : array(event.indexedTags().map(LookupKeys::tag).distinct());
    }

    public static UUID address(Address address) {
        return hash("a" + address);
    }

    /** Identifies one key's request to delete one event, which applies only if that key owns the event. */
    public static UUID deletion(Id event, Id requester) {
        return hash("e" + event + requester);
    }

    /** Identifies an admin's erasure of a request to delete, which no {@link #deletion} applies to. */
    public static UUID erasure(Id request) {
        return hash("x" + request);
    }

    public static UUID vanishing(Id pubkey) {
        return hash("v" + pubkey);
    }

    /** Writes keys as a PostgreSQL array literal. */
    public static String array(Stream<UUID> keys) {
        return keys.map(UUID::toString).collect(Collectors.joining(",", "{", "}"));
    }

    /** Hashes UTF-16 code units, because UTF-8 would make all unpaired surrogates equal. */
    private static UUID hash(String text) {
        ByteBuffer units = ByteBuffer.allocate(text.length() * Character.BYTES);
        units.asCharBuffer().put(text);
        Id hash = Id.sha256(units.array());
        return new UUID(hash.word0(), hash.word1());
    }
}
