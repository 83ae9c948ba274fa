package dev.negentropy.database;

import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.Item;
import java.nio.ByteBuffer;
import java.util.AbstractList;
import java.util.Collection;
import java.util.List;

/**
 * Ids and items as they travel to and from PostgreSQL: many to one {@code bytea}. A row for each costs several times
 * as much, and the driver leaks memory for every element of a {@code bytea[]}.
 */
public final class Packed {

    public static final int ITEM_BYTES = Long.BYTES + Id.BYTES;

    /** Unpacks the parameter {@code :ids} into rows of {@code (n, id)}, numbered from 1. */
    public static final String ID_ROWS = idRows(":ids");

    private Packed() {}

    /** Returns a query that unpacks a parameter into rows of {@code (n, id)}, numbered from 1. */
    public static String idRows(String parameter) {
        return """
                SELECT n, substring(%1$s::bytea FROM n * 32 - 31 FOR 32) AS id
                FROM generate_series(1, length(%1$s::bytea) / 32) AS n""".formatted(parameter);
    }

    /** Turns an unsigned timestamp into a {@code bigint} that sorts the same way, or back again. */
    public static long flip(long timestamp) {
        return timestamp ^ Long.MIN_VALUE;
    }

    public static byte[] ids(Collection<Id> ids) {
        byte[] packed = new byte[ids.size() * Id.BYTES];
        int offset = 0;
        for (Id id : ids) {
            id.write(packed, offset);
            offset += Id.BYTES;
        }
        return packed;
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
