package dev.negentropy.peers;

import dev.negentropy.protocol.Id;
import dev.negentropy.records.Checksum;
import dev.negentropy.sets.SetName;
import java.util.List;
import java.util.function.Function;

/**
 * Tells by checksums whether an id that both sides of a set hold has another timestamp or payload on each, which the
 * protocol cannot see. Where it cannot tell either, the run says so.
 */
final class ContentCheck {
    /** The records that only the receiving side holds are read on every run, to take them out of its checksum. */
    private static final int MOST_EXTRA_BYTES = 1 << 20;

    private final Job job;
    private final SetName name;
    private final Function<List<Id>, Checksum> checksumOfExtras;

    /** @param checksumOfExtras reads records from the side that receives, if only one does */
    ContentCheck(Job job, SetName name, Function<List<Id>, Checksum> checksumOfExtras) {
        this.job = job;
        this.name = name;
        this.checksumOfExtras = checksumOfExtras;
    }

    /**
     * Compares the sides after a reconciliation.
     *
     * @param theirsBefore as it was just before that: of a busy set, the likelier to be what was reconciled
     * @param extras the ids that only the receiving side holds
     */
    boolean findsDifference(SetTotals ours, SetTotals theirs, SetTotals theirsBefore, List<Id> extras) {
        for (SetTotals candidate : List.of(theirs, theirsBefore)) {
            if (candidate.fingerprint().equals(ours.fingerprint())) {
                return !candidate.checksum().equals(ours.checksum());
            }
        }
        return job.peer().direction().pulls() ? differ(ours, theirs, extras) : differ(theirs, ours, extras);
    }

    private boolean differ(SetTotals receiver, SetTotals sender, List<Id> extras) {
        if (!extras.isEmpty() && receiver.bytes() - sender.bytes() > MOST_EXTRA_BYTES) {
            return cannotTell("one side holds over " + MOST_EXTRA_BYTES + " bytes of other records");
        }
        if (extras.isEmpty() || receiver.size() - sender.size() != extras.size()) {
            return cannotTell("it changed during the run");
        }
        return !receiver.checksum().minus(checksumOfExtras.apply(extras)).equals(sender.checksum());
    }

    private boolean cannotTell(String cause) {
        job.note("Set " + name.text() + ": Only ids were compared, not timestamps and payloads, since " + cause);
        return false;
    }
}
