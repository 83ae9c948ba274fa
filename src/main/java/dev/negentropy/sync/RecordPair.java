package dev.negentropy.sync;

import static java.util.Objects.requireNonNull;

import dev.negentropy.protocol.Id;
import dev.negentropy.records.SetRecord;
import org.jspecify.annotations.Nullable;

/** What each of two sides holds of one thing. At least one of them has it. */
public record RecordPair(@Nullable SetRecord a, @Nullable SetRecord b) {

    Id id() {
        return requireNonNull(a != null ? a : b).id();
    }

    long bytesInA() {
        return a == null ? 0 : a.bytes();
    }

    long bytesInB() {
        return b == null ? 0 : b.bytes();
    }

    public RecordPair swapped() {
        return new RecordPair(b, a);
    }

    boolean isLaterInA() {
        return a != null && (b == null || a.item().compareTo(b.item()) > 0);
    }
}
