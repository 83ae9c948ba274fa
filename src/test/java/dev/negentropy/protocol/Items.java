package dev.negentropy.protocol;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;

/** Items for tests: numbered ones, and random ones with extreme timestamps and shared id prefixes. */
public final class Items {

    private Items() {}

    public static Id id(int number) {
        return Id.sha256(Integer.toString(number).getBytes(UTF_8));
    }

    /** Item {@code i} has the timestamp {@code i}, and the SHA-256 of that number as its id. */
    public static List<Item> numbered(int from, int to) {
        return IntStream.range(from, to).mapToObj(i -> new Item(i, id(i))).toList();
    }

    /** Returns items with distinct ids, in no order. */
    public static List<Item> random(Random random, int count) {
        long span = List.of(1L, 7L, count + 1L, 1L << 40).get(random.nextInt(4));
        long base = List.of(0L, 1_700_000_000L, Long.MAX_VALUE - span / 2, Item.MAX_TIMESTAMP - span + 1)
                .get(random.nextInt(4));
        int sharedBytes = List.of(0, 0, 7, 8, 17, 22).get(random.nextInt(6));
        byte shared = (byte) List.of(0x00, 0x80, 0xFF).get(random.nextInt(3)).intValue();
        List<Item> items = new ArrayList<>();
        for (int i = 0; i < count; i++) {
            byte[] id = new byte[Id.BYTES];
            random.nextBytes(id);
            Arrays.fill(id, 0, sharedBytes, shared);
            items.add(new Item(base + random.nextLong(span), Id.of(id)));
        }
        return items;
    }
}
