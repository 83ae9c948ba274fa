package dev.negentropy.bench.protocol;

import dev.negentropy.protocol.Id;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** The ids that a client reported. The protocol lets it report one twice, so they compare as sets. */
record Findings(Set<Id> have, Set<Id> need) {

    Findings(List<Id> have, List<Id> need) {
        this(new HashSet<>(have), new HashSet<>(need));
    }

    void requireEqualTo(Findings expected) {
        if (!equals(expected)) {
            throw new IllegalStateException("Not exact: found %d have and %d need, which are not the expected %d and %d"
                    .formatted(have.size(), need.size(), expected.have.size(), expected.need.size()));
        }
    }
}
