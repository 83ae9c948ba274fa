package dev.negentropy.tables.records;

import dev.negentropy.tables.TableException;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/** Finds offsets in a file by a hash, in 8 bytes a slot: a table with linear probing, of part of each hash and its offset. */
final class OffsetIndex {

    /** Enough for 64 GiB, which leaves 28 bits of the hash to place the entry by. */
    private static final int OFFSET_BITS = 36;

    private static final long OFFSET_MASK = (1L << OFFSET_BITS) - 1;

    /** An empty slot is 0, so each offset is stored plus one. */
    private long[] slots = new long[1024];

    private int size;

    void put(long hash, long offset) {
        if (offset >= OFFSET_MASK || size == 1 << (Long.SIZE - OFFSET_BITS - 1)) {
            throw new TableException("The table is too large for a set: compare it with another table or a file");
        }
        if (++size > slots.length / 4 * 3) {
            long[] old = slots;
            slots = new long[2 * old.length];
            LongStream.of(old).filter(entry -> entry != 0).forEach(this::insert);
        }
        insert((hash & ~OFFSET_MASK) | (offset + 1));
    }

    /** Returns the offsets that were put with this hash, and now and then one of another. */
    LongStream find(long hash) {
        return IntStream.iterate(home(hash), slot -> slots[slot] != 0, this::next)
                .mapToLong(slot -> slots[slot])
                .filter(entry -> (entry & ~OFFSET_MASK) == (hash & ~OFFSET_MASK))
                .map(entry -> (entry & OFFSET_MASK) - 1);
    }

    private void insert(long entry) {
        int slot = home(entry);
        while (slots[slot] != 0) {
            slot = next(slot);
        }
        slots[slot] = entry;
    }

    private int home(long hash) {
        return (int) (hash >>> OFFSET_BITS) & (slots.length - 1);
    }

    private int next(int slot) {
        return (slot + 1) & (slots.length - 1);
    }
}
