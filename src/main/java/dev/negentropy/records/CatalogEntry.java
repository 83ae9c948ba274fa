package dev.negentropy.records;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.Item;
import java.nio.ByteBuffer;

/** A set in a service's catalog. Two sets with equal entries need no sync. */
public record CatalogEntry(String name, Checksum checksum, boolean keyed, boolean filling) {

    /** The most name hashes in one lookup. */
    public static final int MAX_LOOKUP = 1000;

    /** Returns the first 8 bytes of the SHA-256 of a set's name. */
    public static long nameHash(String name) {
        return Id.sha256(name.getBytes(UTF_8)).word0();
    }

    /** Returns the name hash in the id of an entry's item. */
    public static long nameHash(Id id) {
        return id.word0();
    }

    /**
     * Returns the item that stands for this entry in a reconciliation. The protocol yields only ids, so the id starts with
     * the name hash, by which the set can be looked up even if it has changed since.
     */
    public Item item() {
        byte[] text = name.getBytes(UTF_8);
        byte[] sum = checksum.sum().toByteArray();
        int length = Math.min(sum.length, Id.BYTES);
        Id hash = Id.sha256(ByteBuffer.allocate(Id.BYTES + 1 + text.length)
                .position(Id.BYTES - length)
                .put(sum, sum.length - length, length)
                .put((byte) ((keyed ? 1 : 0) | (filling ? 2 : 0)))
                .put(text)
                .array());
        return new Item(0, new Id(nameHash(name), hash.word0(), hash.word1(), hash.word2()));
    }
}
