package dev.negentropy.tables.compare;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.Consumer;

/** One of the two tables of a comparison. In a repair, A is the source and B the destination. */
public enum TableSide {
    A,
    B;

    public <T> T of(T a, T b) {
        return this == A ? a : b;
    }

    /** Does the same work for both at once, since each waits for its own file or database. */
    static void inParallel(Consumer<TableSide> work) {
        CompletableFuture<Void> forB =
                CompletableFuture.runAsync(() -> work.accept(B), task -> new Thread(task, "table-b").start());
        try {
            work.accept(A);
        } finally {
            // B's files and connection must not be closed while it uses them.
            forB.exceptionally(failure -> null).join();
        }
        try {
            forB.join();
        } catch (CompletionException e) {
            if (e.getCause() instanceof Error error) {
                throw error;
            }
            throw e.getCause() instanceof RuntimeException failure ? failure : e;
        }
    }
}
