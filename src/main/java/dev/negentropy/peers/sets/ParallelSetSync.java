package dev.negentropy.peers.sets;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.negentropy.peers.runs.PeerFailure;
import dev.negentropy.peers.runs.RunContext;
import dev.negentropy.sets.store.SetName;
import java.util.Optional;
import java.util.concurrent.CompletionService;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorCompletionService;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import org.jspecify.annotations.Nullable;

/** Syncs sets a few at a time, and collects their failures. One thread uses it. */
final class ParallelSetSync implements AutoCloseable {

    private static final int THREADS = 4;

    /** So many transient failures or timeouts in a row mean that a service is down, and the other sets would fail too. */
    private static final int MAX_CONSECUTIVE_FAILURES = 20;

    private final RunContext run;
    private final SetSync setSync;
    private final ExecutorService threads;
    private final CompletionService<Optional<PeerFailure>> results;
    private int inFlight;
    private int consecutiveFailures;
    private long permanentFailures;
    private @Nullable PeerFailure firstPermanent;
    private @Nullable PeerFailure firstTransient;

    ParallelSetSync(RunContext run, SetSync setSync) {
        this.run = run;
        this.setSync = setSync;
        this.threads = Executors.newFixedThreadPool(THREADS, task -> {
            Thread thread = new Thread(task, "peer-" + run.peer().id() + "-set");
            thread.setDaemon(true);
            return thread;
        });
        this.results = new ExecutorCompletionService<>(threads);
    }

    /** Starts to sync a set, once a thread is free. */
    void submit(SetName set) {
        if (inFlight == THREADS) {
            collectNext();
        }
        run.cancellation().check();
        if (consecutiveFailures >= MAX_CONSECUTIVE_FAILURES) {
            throw requireNonNull(firstTransient);
        }
        var unused = results.submit(() -> setSync.sync(set));
        inFlight++;
    }

    /** Waits for all sets. Throws if one failed transiently or timed out, and otherwise describes those that failed. */
    Optional<String> finish() {
        collectAll();
        run.cancellation().check();
        if (firstTransient != null) {
            throw firstTransient;
        }
        return Optional.ofNullable(firstPermanent)
                .map(first -> "Sets that failed: " + permanentFailures + ". " + first.reason());
    }

    /** Waits for the sets in progress, so that none is still being written when the run has ended. */
    @Override
    public void close() {
        threads.shutdown();
        collectAll();
    }

    private void collectAll() {
        while (inFlight > 0) {
            collectNext();
        }
    }

    private void collectNext() {
        inFlight--;
        PeerFailure failure = takeResult().orElse(null);
        if (failure == null) {
            consecutiveFailures = 0;
        } else if (failure.kind() == PeerFailure.Kind.PERMANENT) {
            consecutiveFailures = 0;
            permanentFailures++;
            firstPermanent = requireNonNullElse(firstPermanent, failure);
        } else {
            consecutiveFailures++;
            firstTransient = requireNonNullElse(firstTransient, failure);
        }
    }

    private Optional<PeerFailure> takeResult() {
        try {
            return results.take().get();
        } catch (ExecutionException e) {
            return Optional.of(PeerFailure.of(e));
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            return Optional.of(PeerFailure.cancelled("Its worker was interrupted"));
        }
    }
}
