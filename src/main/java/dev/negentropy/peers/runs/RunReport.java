package dev.negentropy.peers.runs;

import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.ObjLongConsumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Collects a run's counts, and the reasons that its outcome will give. It is thread-safe. */
public final class RunReport {

    private final ObjLongConsumer<RunCounter> meter;
    private final Map<RunCounter, Long> counts = new ConcurrentHashMap<>();
    private final RunReasons notes = new RunReasons();
    private final RunReasons omissions = new RunReasons();

    RunReport(ObjLongConsumer<RunCounter> meter) {
        this.meter = meter;
    }

    public void count(RunCounter counter, long amount) {
        counts.merge(counter, amount, Long::sum);
        meter.accept(counter, amount);
    }

    public RunCounts counts() {
        return RunCounts.of(counter -> counts.getOrDefault(counter, 0L));
    }

    /** Records something that an admin should know, but that leaves the peer healthy. */
    public void note(String text) {
        notes.add(text);
    }

    /** Records that the run leaves something out, which makes the peer unhealthy. The reason says what, and the fix. */
    public void incomplete(String reason) {
        omissions.add(reason);
    }

    public boolean isIncomplete() {
        return !omissions.all().isEmpty();
    }

    /** Forgets what was missing or left out. The next attempt will transfer it, or report it again. */
    public void clearOmissions() {
        counts.remove(RunCounter.MISSING);
        omissions.clear();
    }

    /** Returns the outcome of a run that reached its end. What it left out comes first in the reason. */
    public RunOutcome succeeded() {
        String reason =
                Stream.concat(omissions.all().stream(), notes.all().stream()).collect(Collectors.joining(". "));
        return new RunOutcome(RunOutcome.Type.SUCCEEDED, isIncomplete(), reason.isEmpty() ? null : reason, counts());
    }

    /** Returns the outcome of a run that failed or was cancelled. */
    public RunOutcome failed(PeerFailure failure) {
        RunOutcome.Type type =
                failure.kind() == PeerFailure.Kind.CANCELLED ? RunOutcome.Type.ABORTED : RunOutcome.Type.FAILED;
        return new RunOutcome(type, false, failure.reason(), counts());
    }
}
