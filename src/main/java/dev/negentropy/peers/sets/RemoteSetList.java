package dev.negentropy.peers.sets;

import dev.negentropy.client.CatalogRoutes;
import dev.negentropy.peers.runs.RunContext;
import dev.negentropy.records.CatalogEntry;
import dev.negentropy.sets.catalog.SetPattern;
import java.io.IOException;
import java.net.ProtocolException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A cursor over the sets of a peer that has no catalog. It reads the peer's list of sets a page at a time. */
final class RemoteSetList {

    private final RunContext run;
    private final CatalogRoutes remote;
    private final SetPattern pattern;
    private final Deque<CatalogEntry> unread = new ArrayDeque<>();
    private String after;
    private boolean more = true;

    RemoteSetList(RunContext run, CatalogRoutes remote, SetPattern pattern) {
        this.run = run;
        this.remote = remote;
        this.pattern = pattern;
        // The list starts after a name, and the pattern's first name must be in it.
        this.after = pattern.first().substring(0, Math.max(0, pattern.first().length() - 1));
    }

    /** Passes on the matching sets that sort before a name, and returns the set with that name, if there is one. */
    @Nullable
    CatalogEntry advanceTo(String name, Consumer<CatalogEntry> skipped) {
        while (hasNext() && unread.element().name().compareTo(name) < 0) {
            skipped.accept(unread.remove());
        }
        return hasNext() && unread.element().name().equals(name) ? unread.remove() : null;
    }

    private boolean hasNext() {
        while (unread.isEmpty() && more) {
            try {
                accept(remote.list(after));
            } catch (IOException e) {
                throw run.failure(e);
            }
        }
        return !unread.isEmpty();
    }

    private void accept(CatalogRoutes.Page page) throws ProtocolException {
        if (page.more() && page.sets().isEmpty()) {
            throw new ProtocolException("A page of its list of sets is empty, and not the last");
        }
        for (CatalogEntry entry : page.sets()) {
            if (entry.name().compareTo(after) <= 0) {
                throw new ProtocolException("Its list of sets is not in order of name");
            }
            after = entry.name();
            if (pattern.matches(after)) {
                unread.add(entry);
            }
        }
        more = page.more() && after.compareTo(pattern.last()) < 0;
    }
}
