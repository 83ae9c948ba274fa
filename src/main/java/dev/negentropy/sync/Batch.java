package dev.negentropy.sync;

import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.function.ToLongFunction;

/** Collects entries for one request, and tells when it is full. It is not supported API. */
public final class Batch<T> {

    public static final int MOST_ENTRIES = 10_000;

    private static final int FULL_BYTES = 2 << 20;

    private final int mostEntries;
    private final int fullBytes;
    private List<T> entries = new ArrayList<>();
    private long bytes;

    /** Makes a batch that stays well within a service's default limits. */
    public Batch() {
        this(MOST_ENTRIES, FULL_BYTES);
    }

    public Batch(int mostEntries, int fullBytes) {
        this.mostEntries = mostEntries;
        this.fullBytes = fullBytes;
    }

    /** Cuts a list into views of at most this many entries. */
    public static <T> List<List<T>> cut(List<T> all, int mostEntries) {
        List<List<T>> batches = new ArrayList<>();
        for (int from = 0; from < all.size(); from += mostEntries) {
            batches.add(all.subList(from, Math.min(all.size(), from + mostEntries)));
        }
        return batches;
    }

    /** Adds an entry, and tells whether the batch is now full. */
    public boolean add(T entry, long size) {
        entries.add(entry);
        bytes += size;
        return entries.size() >= mostEntries || bytes >= fullBytes;
    }

    /** Returns the entries, and starts the next batch. */
    public List<T> take() {
        List<T> taken = entries;
        entries = new ArrayList<>();
        bytes = 0;
        return taken;
    }

    /** Returns the next batch of an iterator's entries, which is empty only if it has none left. */
    public List<T> takeFrom(Iterator<T> source, ToLongFunction<T> size) {
        boolean full = false;
        while (!full && source.hasNext()) {
            T entry = source.next();
            full = add(entry, size.applyAsLong(entry));
        }
        return take();
    }
}
