package dev.negentropy.sets.catalog;

import java.util.LinkedHashSet;
import java.util.Optional;
import java.util.Set;

/** The names of sets that have changed, or past a limit only the fact that any may have. It is thread-safe. */
public final class ChangedSets {

    static final int MAX_NAMES = 10_000;

    private Set<String> names = new LinkedHashSet<>();
    private boolean all;

    public synchronized void add(String name) {
        if (!all && names.add(name) && names.size() > MAX_NAMES) {
            addAll();
        }
    }

    /** Records that any set may have changed. */
    public synchronized void addAll() {
        all = true;
        names = new LinkedHashSet<>();
    }

    /** Removes and returns the names, or returns empty if any set may have changed. */
    public synchronized Optional<Set<String>> take() {
        Optional<Set<String>> taken = all ? Optional.empty() : Optional.of(names);
        all = false;
        names = new LinkedHashSet<>();
        return taken;
    }
}
