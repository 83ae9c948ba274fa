package dev.negentropy.index;

import dev.negentropy.protocol.Bound;
import dev.negentropy.protocol.Bucket;
import dev.negentropy.protocol.Fingerprint;
import dev.negentropy.protocol.Item;
import dev.negentropy.protocol.Storage;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;

/** Consecutive items of another storage, numbered from zero. */
record Slice(Storage whole, int start, int size) implements Storage {

    @Override
    public Item itemAt(int index) {
        Storage.checkRange(index, index + 1, size);
        return whole.itemAt(start + index);
    }

    @Override
    public void forEach(int from, int to, Consumer<? super Item> action) {
        Storage.checkRange(from, to, size);
        whole.forEach(start + from, start + to, action);
    }

    @Override
    public int lowerBound(int from, int to, Bound bound) {
        Storage.checkRange(from, to, size);
        return whole.lowerBound(start + from, start + to, bound) - start;
    }

    @Override
    public Fingerprint fingerprint(int from, int to) {
        Storage.checkRange(from, to, size);
        return whole.fingerprint(start + from, start + to);
    }

    @Override
    public List<Bucket> buckets(int[] cuts, Bound upper) {
        Storage.checkCuts(cuts, size);
        int[] shifted = new int[cuts.length];
        Arrays.setAll(shifted, i -> start + cuts[i]);
        return whole.buckets(shifted, upper);
    }

    @Override
    public void copyIds(int from, int to, byte[] target, int offset) {
        Storage.checkRange(from, to, size);
        whole.copyIds(start + from, start + to, target, offset);
    }

    @Override
    public boolean hasPatternedIds() {
        return whole.hasPatternedIds();
    }
}
