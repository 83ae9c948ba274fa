package dev.negentropy.peers.sets;

import dev.negentropy.sets.catalog.ChangedSets;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** What a worker's next run has to do for the peer's patterns. It lasts as long as the worker, and is thread-safe. */
public final class SetBacklog {

    private static final int MAX_OMISSIONS = 4;

    private final ChangedSets changed = new ChangedSets();
    private List<String> omissions = List.of();

    /** Makes the next run compare the whole catalogs. */
    public void requireFullRun() {
        changed.addAll();
    }

    /** Takes the name of a set that has changed, or empty if any may have. */
    void add(Optional<String> set) {
        set.ifPresentOrElse(changed::add, changed::addAll);
    }

    /** Removes and returns the names of the changed sets, or returns empty if a full run is required. */
    Optional<Set<String>> take() {
        return changed.take();
    }

    /**
     * Records why a run left sets out, and returns the reasons since the last full run began. Without the earlier ones, a
     * run of a few changed sets would make a failing peer look healthy.
     */
    synchronized List<String> recordOmissions(boolean fullRun, List<String> reasons) {
        omissions = Stream.concat(fullRun ? Stream.empty() : omissions.stream(), reasons.stream())
                .distinct()
                .limit(MAX_OMISSIONS)
                .toList();
        return omissions;
    }
}
