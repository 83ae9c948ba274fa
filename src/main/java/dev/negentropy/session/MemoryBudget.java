package dev.negentropy.session;

import dev.negentropy.access.Refusal;
import dev.negentropy.access.limits.Limit;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;

/** Counts the memory that indexes use or have claimed. Changed only under the cache's lock. */
final class MemoryBudget {

    private static final String WANTED = "wantedBytes";

    private final Limit limit;
    private final AtomicLong used = new AtomicLong();

    MemoryBudget(Limit limit) {
        this.limit = limit;
    }

    long limit() {
        return limit.most();
    }

    long used() {
        return used.get();
    }

    boolean hasRoomFor(long bytes) {
        return bytes <= limit.most() - used.get();
    }

    /** Refuses an index that would not fit even if it were the only one. */
    void checkPossible(long bytes) {
        if (bytes > limit.most()) {
            throw limit.exceeded(Refusal.Code.INDEX_TOO_LARGE, "The index would take " + bytes + " bytes, which");
        }
    }

    Refusal busy(long wanted) {
        return limit.exceeded(
                        Refusal.Code.INDEX_MEMORY_BUSY, "With this index, the memory in bytes that open sessions hold")
                .with(WANTED, wanted);
    }

    /** Returns how many bytes an index needed, if the error is that sessions hold them. */
    static Optional<Long> wanted(Throwable error) {
        return error instanceof Refusal refusal && refusal.details().get(WANTED) instanceof Long bytes
                ? Optional.of(bytes)
                : Optional.empty();
    }

    void charge(long bytes) {
        used.addAndGet(bytes);
    }

    void release(long bytes) {
        used.addAndGet(-bytes);
    }

    static boolean isTooLarge(Throwable error) {
        return error instanceof Refusal refusal && refusal.code() == Refusal.Code.INDEX_TOO_LARGE;
    }
}
