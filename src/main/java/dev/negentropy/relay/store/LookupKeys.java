package dev.negentropy.relay.store;

import dev.negentropy.nostr.Address;
import dev.negentropy.nostr.TagValue;
import dev.negentropy.protocol.Id;
import java.nio.ByteBuffer;
import java.util.UUID;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * The hashes by which the database finds things that clients name in text. They are 128 bits of SHA-256: one list that
 * collides with another's would take 2^128 tries to find.
 *
 * <p>They are stored, so the way they are made must never change.
 */
final class LookupKeys {

    private LookupKeys() {}

    static UUID tag(TagValue tag) {
        return hash("#" + tag.name() + tag.value());
    }

    static UUID address(Address address) {
        return hash("a" + address);
    }

    /** Names one key's request to delete one event, which counts only if the key turns out to have the right. */
    static UUID deletion(Id event, Id requester) {
        return hash("e" + event + requester);
    }

    static UUID vanishing(Id pubkey) {
        return hash("v" + pubkey);
    }

    /** Writes keys as a PostgreSQL array literal. */
    static String array(Stream<UUID> keys) {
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
