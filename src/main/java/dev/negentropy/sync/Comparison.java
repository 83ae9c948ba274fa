package dev.negentropy.sync;

import static java.util.Objects.requireNonNull;

import dev.negentropy.records.Checksum;
import dev.negentropy.records.SetRecord;
import dev.negentropy.sync.Differences.Kind;
import dev.negentropy.sync.side.Side;
import dev.negentropy.sync.side.Summary;
import java.io.Closeable;
import java.io.IOException;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** How two sides differ. It may hold temporary files, and must be closed. */
public final class Comparison implements Closeable {

    private final Map<Kind, Differences> differences = new EnumMap<>(Kind.class);
    private final long memoryBytes;
    private Summary ofA;
    private Summary ofB;
    private boolean confirmed;

    Comparison(Summary ofA, Summary ofB, long memoryBytes) {
        this.ofA = ofA;
        this.ofB = ofB;
        this.memoryBytes = memoryBytes;
        clear();
    }

    /** Compares two sides, and changes neither. The options must allow the memory for all differences. */
    public static Comparison of(Side a, Side b, SyncOptions options) throws IOException {
        Summary ofA = a.summary();
        Summary ofB = b.summary();
        return new Comparer(a, b, options.pairingKeys(ofA, ofB)).compare(ofA, ofB);
    }

    /** Returns A's totals, as they were when it was compared. */
    public Summary summaryOfA() {
        return ofA;
    }

    public Summary summaryOfB() {
        return ofB;
    }

    /** Tells whether checksums have shown that nothing else differs. They cannot while a side is being written. */
    public boolean isConfirmed() {
        return confirmed;
    }

    /** Returns every difference, for a caller whose options allowed the memory for them. */
    public List<RecordPair> pairs() {
        return differences.values().stream()
                .flatMap(ofOneKind -> ofOneKind.inMemory().stream())
                .toList();
    }

    @Override
    public void close() throws IOException {
        for (Differences ofOneKind : differences.values()) {
            ofOneKind.close();
        }
    }

    /** Returns why the comparison is not confirmed, or null if it is. */
    @Nullable
    String doubt() {
        return confirmed
                ? null
                : "A side was written throughout, so checksums could not confirm that nothing else differs";
    }

    Differences of(Kind kind) {
        return requireNonNull(differences.get(kind));
    }

    void add(RecordPair pair) throws IOException {
        of(Kind.of(pair)).add(pair);
    }

    /** Takes the differences as all there are between two states of the sides, if the checksums confirm that. */
    boolean confirm(Summary a, Summary b) {
        Checksum explained =
                differences.values().stream().map(Differences::aMinusB).reduce(b.checksum(), Checksum::plus);
        if (explained.equals(a.checksum())) {
            ofA = a;
            ofB = b;
            confirmed = true;
        }
        return confirmed;
    }

    /** Takes the differences as all that matter, because each of A's records was looked up in B. */
    void confirmByLookup() {
        confirmed = true;
    }

    /** Makes one difference of a record that only A has and one that only B has, if they are versions of one thing. */
    void pairBy(Function<SetRecord, Object> identity) throws IOException {
        List<RecordPair> found = pairs();
        Map<Object, SetRecord> unpaired = new HashMap<>();
        for (RecordPair pair : of(Kind.ONLY_IN_B).inMemory()) {
            unpaired.putIfAbsent(identity.apply(requireNonNull(pair.b())), pair.b());
        }
        clear();
        Set<SetRecord> paired = new HashSet<>();
        // Those that only A has come first.
        for (RecordPair pair : found) {
            if (pair.b() == null) {
                SetRecord counterpart = unpaired.remove(identity.apply(requireNonNull(pair.a())));
                paired.add(counterpart);
                add(new RecordPair(pair.a(), counterpart));
            } else if (!paired.contains(pair.b())) {
                add(pair);
            }
        }
    }

    private void clear() {
        for (Kind kind : Kind.values()) {
            differences.put(kind, new Differences(kind, memoryBytes / Kind.values().length));
        }
    }
}
