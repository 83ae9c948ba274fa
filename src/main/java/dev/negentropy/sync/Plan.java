package dev.negentropy.sync;

import dev.negentropy.protocol.Id;
import dev.negentropy.records.Checksum;
import dev.negentropy.sync.Differences.Kind;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** What a direction makes of a comparison, in which A is the source and B the destination. */
record Plan(Comparison comparison, Direction direction) {

    private static final List<Kind> CHANGED = List.of(Kind.SMALLER_IN_A, Kind.LARGER_IN_A);

    /**
     * Returns what is written to the destination, in order. Replacements that free room come first, so that a quota
     * stops a repair only if the result would not fit beside what is still to be deleted.
     */
    List<Kind> forward() {
        return direction.mirrors()
                ? List.of(Kind.SMALLER_IN_A, Kind.ONLY_IN_A, Kind.LARGER_IN_A, Kind.ONLY_IN_B)
                : List.of(Kind.ONLY_IN_A);
    }

    /** Returns what is written to the source. */
    List<Kind> back() {
        return direction == Direction.BOTH ? List.of(Kind.ONLY_IN_B) : List.of();
    }

    long size() {
        return count(forward()) + count(back());
    }

    long deletions() {
        return direction.mirrors() ? count(List.of(Kind.ONLY_IN_B)) : 0;
    }

    long extra() {
        long common = comparison.summaryOfA().size() - count(List.of(Kind.ONLY_IN_A));
        return direction.addsOneWay() ? Math.max(0, comparison.summaryOfB().size() - common) : 0;
    }

    long conflicts() {
        return direction.mirrors() ? 0 : count(CHANGED);
    }

    Optional<Id> firstConflict() {
        return of(CHANGED).flatMap(changed -> changed.first().stream()).findFirst();
    }

    SyncResult.Changes changesToDestination() {
        return new SyncResult.Changes(count(List.of(Kind.ONLY_IN_A)), count(CHANGED) - conflicts(), deletions());
    }

    SyncResult.Changes changesToSource() {
        return new SyncResult.Changes(count(back()), 0, 0);
    }

    List<RecordPair> writes() {
        return Stream.concat(of(forward()), of(back()))
                .flatMap(differences -> differences.inMemory().stream())
                .toList();
    }

    /** Returns by how much the plan moves the destination's checksum. */
    Checksum forwardChecksum() {
        return of(forward()).map(Differences::aMinusB).reduce(Checksum.EMPTY, Checksum::plus);
    }

    /** Returns by how much the plan moves the source's checksum. */
    Checksum backChecksum() {
        return of(back()).map(Differences::aMinusB).reduce(Checksum.EMPTY, Checksum::minus);
    }

    private long count(List<Kind> kinds) {
        return of(kinds).mapToLong(Differences::count).sum();
    }

    private Stream<Differences> of(List<Kind> kinds) {
        return kinds.stream().map(comparison::of);
    }
}
