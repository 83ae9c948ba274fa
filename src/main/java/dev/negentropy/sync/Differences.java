package dev.negentropy.sync;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.negentropy.protocol.Id;
import dev.negentropy.records.Checksum;
import dev.negentropy.sync.side.Side;
import java.io.Closeable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The differences of one kind. Their records are kept while they fit in memory, and past that only their ids. */
final class Differences implements Closeable {

    /** What a pair costs in memory besides its records' bytes. */
    private static final int OVERHEAD_BYTES = 200;

    /** How two sides can differ in one thing. */
    enum Kind {
        ONLY_IN_A,
        ONLY_IN_B,
        /** Both have it, and A's version is no larger. */
        SMALLER_IN_A,
        LARGER_IN_A;

        static Kind of(RecordPair pair) {
            if (pair.a() == null || pair.b() == null) {
                return pair.a() == null ? ONLY_IN_B : ONLY_IN_A;
            }
            return pair.bytesInA() <= pair.bytesInB() ? SMALLER_IN_A : LARGER_IN_A;
        }
    }

    private final Kind kind;
    private final IdSpool ids = new IdSpool();
    private @Nullable List<RecordPair> pairs = new ArrayList<>();
    private long freeBytes;
    private @Nullable Id first;
    private Checksum ofA = Checksum.EMPTY;
    private Checksum ofB = Checksum.EMPTY;

    Differences(Kind kind, long memoryBytes) {
        this.kind = kind;
        this.freeBytes = memoryBytes;
    }

    void add(RecordPair pair) throws IOException {
        first = requireNonNullElse(first, pair.id());
        ofA = pair.a() == null ? ofA : ofA.plus(pair.a());
        ofB = pair.b() == null ? ofB : ofB.plus(pair.b());
        freeBytes -= pair.bytesInA() + pair.bytesInB() + OVERHEAD_BYTES;
        if (pairs != null && freeBytes < 0) {
            ids.addAll(pairs.stream().map(RecordPair::id).toList());
            pairs = null;
        }
        if (pairs == null) {
            ids.add(pair.id());
        } else {
            pairs.add(pair);
        }
    }

    long count() {
        return pairs == null ? ids.count() : pairs.size();
    }

    Optional<Id> first() {
        return Optional.ofNullable(first);
    }

    /** Returns what turns B's checksum into A's, as far as these differences go. */
    Checksum aMinusB() {
        return ofA.minus(ofB);
    }

    /** Returns the pairs, for a caller that allowed the memory for them. */
    List<RecordPair> inMemory() {
        return requireNonNull(pairs, "The differences did not fit in memory");
    }

    /** Visits the pairs. Those that were not kept are fetched again, and left out if they no longer differ so. */
    void forEach(Side a, Side b, IoConsumer<RecordPair> action) throws IOException {
        for (RecordPair pair : requireNonNullElse(pairs, List.<RecordPair>of())) {
            action.accept(pair);
        }
        ids.forEachBatch(batch -> Candidates.fetchPairs(a, b, batch, pair -> {
            if (Kind.of(pair) == kind && !Objects.equals(pair.a(), pair.b())) {
                action.accept(pair);
            }
        }));
    }

    @Override
    public void close() throws IOException {
        ids.close();
    }
}
