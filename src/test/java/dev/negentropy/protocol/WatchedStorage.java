package dev.negentropy.protocol;

import java.util.BitSet;

/** Records what is read from a storage, and can fail as one in a database does. */
final class WatchedStorage implements Storage {

    /** The failure of a read. */
    static final class Unavailable extends RuntimeException {}

    private final Storage storage;
    private final BitSet indexesRead = new BitSet();
    private int itemReads;
    private int fingerprints;
    private int readsUntilFailure;

    WatchedStorage(Storage storage) {
        this.storage = storage;
    }

    /** Makes one read fail: the next for 1, the one after for 2, and none for 0. */
    void failRead(int number) {
        readsUntilFailure = number;
    }

    int itemReads() {
        return itemReads;
    }

    int fingerprints() {
        return fingerprints;
    }

    boolean readAnyItem(int from, int to) {
        return !indexesRead.get(from, to).isEmpty();
    }

    @Override
    public int size() {
        return storage.size();
    }

    @Override
    public Item itemAt(int index) {
        read();
        itemReads++;
        indexesRead.set(index);
        return storage.itemAt(index);
    }

    @Override
    public int lowerBound(int from, int to, Bound bound) {
        read();
        return storage.lowerBound(from, to, bound);
    }

    @Override
    public Fingerprint fingerprint(int from, int to) {
        read();
        fingerprints++;
        return storage.fingerprint(from, to);
    }

    @Override
    public boolean hasPatternedIds() {
        read();
        return storage.hasPatternedIds();
    }

    private void read() {
        if (readsUntilFailure > 0 && --readsUntilFailure == 0) {
            throw new Unavailable();
        }
    }
}
