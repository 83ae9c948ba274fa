package dev.negentropy.peers.sets;

import static java.util.Objects.requireNonNullElse;

import dev.negentropy.peers.definition.PeerDirection;
import dev.negentropy.peers.runs.PeerFailure;
import dev.negentropy.peers.runs.RunContext;
import dev.negentropy.peers.transport.PeerHttpClient;
import dev.negentropy.sets.catalog.SetPattern;
import dev.negentropy.sets.store.SetName;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** One attempt to sync the sets that match a peer's patterns. */
final class PatternSync {

    private final RunContext run;
    private final PeerHttpClient client;
    private final LocalCatalog catalog;
    private final SetSync setSync;
    private long onlyInMirror;
    private @Nullable SetName firstOnlyInMirror;

    PatternSync(RunContext run, PeerHttpClient client, LocalCatalog catalog, SetSync setSync) {
        this.run = run;
        this.client = client;
        this.catalog = catalog;
        this.setSync = setSync;
    }

    /**
     * A set that fails permanently makes the run incomplete. Failing the run would open the circuit breaker, and so delay
     * all the other sets.
     */
    void sync(SetBacklog backlog) {
        Optional<Set<String>> changed = backlog.take();
        List<String> omissions = new ArrayList<>();
        try (ParallelSetSync sets = new ParallelSetSync(run, setSync)) {
            List<PeerFailure> failures = run.peer().patterns().stream()
                    .flatMap(pattern -> compare(pattern, changed, sets).stream())
                    .toList();
            sets.finish().ifPresent(omissions::add);
            if (!failures.isEmpty()) {
                throw failures.get(0);
            }
        } catch (RuntimeException e) {
            backlog.requireFullRun();
            throw e;
        }
        if (firstOnlyInMirror != null) {
            omissions.add("Sets that the peer lacks or does not show us: " + onlyInMirror + ", such as "
                    + firstOnlyInMirror.text()
                    + ". A mirror never removes a set, so remove them here if that is meant");
        }
        backlog.recordOmissions(changed.isEmpty(), omissions).forEach(run.report()::incomplete);
    }

    /** Returns the failure, if any, so that it does not stop the other patterns. */
    private Optional<PeerFailure> compare(SetPattern pattern, Optional<Set<String>> changed, ParallelSetSync sets) {
        try {
            new CatalogComparison(
                            run, pattern, catalog, client.catalog(pattern), difference -> accept(difference, sets))
                    .compare(changed);
            return Optional.empty();
        } catch (RuntimeException e) {
            return Optional.of(PeerFailure.of(e).about("Sets " + pattern.text()));
        }
    }

    private void accept(CatalogComparison.Difference difference, ParallelSetSync sets) {
        PeerDirection direction = run.peer().direction();
        if (run.peer().sets().contains(difference.set())) {
            return;
        }
        if ((direction.pulls() && difference.there()) || (direction.pushes() && difference.here())) {
            sets.submit(difference.set());
        } else if (direction == PeerDirection.MIRROR) {
            onlyInMirror++;
            firstOnlyInMirror = requireNonNullElse(firstOnlyInMirror, difference.set());
        }
    }
}
