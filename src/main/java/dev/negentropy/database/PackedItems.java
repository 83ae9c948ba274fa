package dev.negentropy.database;

import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.Item;
import java.nio.ByteBuffer;
import java.util.AbstractList;
import java.util.List;

/** Packs many items into one {@code bytea} value, which is far cheaper to transfer than a row for each. */
public final class PackedItems {

    private static final int ITEM_BYTES = Long.BYTES + Id.BYTES;

    private PackedItems() {}

    /** Turns an unsigned timestamp into a {@code bigint} that sorts the same way, or back again. */
    public static long flip(long timestamp) {
        return timestamp ^ Long.MIN_VALUE;
    }

    /** Does the reverse of {@link #items}. */
    public static byte[] bytes(List<Item> items) {
        ByteBuffer packed = ByteBuffer.allocate(items.size() * ITEM_BYTES);
        items.forEach(
                item -> packed.putLong(flip(item.timestamp())).put(item.id().toBytes()));
        return packed.array();
    }

    /** Views {@code int8send(flipped timestamp) || id}, repeated, as a list. */
    public static List<Item> items(byte[] packed) {
        ByteBuffer buffer = ByteBuffer.wrap(packed);
        return new AbstractList<>() {
            @Override
            public Item get(int index) {
                int offset = index * ITEM_BYTES;
                return new Item(flip(buffer.getLong(offset)), Id.read(packed, offset + Long.BYTES));
            }

            @Override
            public int size() {
                return packed.length / ITEM_BYTES;
            }
        };
    }
}
