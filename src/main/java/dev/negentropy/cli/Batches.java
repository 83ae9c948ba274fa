package dev.negentropy.cli;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/** Groups entries into requests that stay well within a service's limits. */
final class Batches<T> {

    private static final int MOST_ENTRIES = 10_000;
    private static final int FULL_BYTES = 2 << 20;

    private final Consumer<List<T>> sender;
    private final List<T> batch = new ArrayList<>();
    private long bytes;

    Batches(Consumer<List<T>> sender) {
        this.sender = sender;
    }

    /** Cuts a list into pieces of a given length. */
    static <T> List<List<T>> cut(List<T> all, int length) {
        List<List<T>> pieces = new ArrayList<>();
        for (int from = 0; from < all.size(); from += length) {
            pieces.add(all.subList(from, Math.min(all.size(), from + length)));
        }
        return pieces;
    }

    void add(T entry, int size) {
        batch.add(entry);
        bytes += size;
        if (batch.size() == MOST_ENTRIES || bytes >= FULL_BYTES) {
            flush();
        }
    }

    /** Sends what is waiting, if anything is. */
    void flush() {
        if (!batch.isEmpty()) {
            sender.accept(List.copyOf(batch));
        }
        batch.clear();
        bytes = 0;
    }
}
