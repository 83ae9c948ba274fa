package dev.negentropy.protocol;

import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * An initiator's state between rounds: how far the exchange has come, and which ids it has reported past that point.
 *
 * <p>The <em>frontier</em> is the start of the first range that is still being compared, and everything below it is
 * final. Above it, a full frame can cause a range to be compared again, so only ids found there must be remembered.
 */
final class InitiatorProgress {

    /** Narrowing one range down to an id list takes at most 8 rounds, even among 2^64 items. */
    private static final int MAX_STALLED_ROUNDS = 64;

    /** Stops a peer that lists new ids endlessly, which in any one round looks the same as a large set. */
    static final int MAX_ROUNDS = 1_000_000;

    // Each id is kept with the end of the range in which it was found.
    private final Map<Id, Bound> reportedHave = new HashMap<>();
    private final Map<Id, Bound> reportedNeed = new HashMap<>();

    private Bound frontier = Bound.ZERO;
    private int settledItems;
    private int rounds;
    private int stalledRounds;

    /**
     * Records one reply, and returns the differences in it that were not reported before.
     *
     * @param settled how many of our items lie below the new frontier
     */
    Round advance(List<IdListDifference> differences, Bound newFrontier, int settled, Optional<byte[]> next) {
        List<Id> have = new ArrayList<>();
        List<Id> need = new ArrayList<>();
        for (IdListDifference difference : differences) {
            boolean mayReopen = difference.upper().isAbove(newFrontier);
            collectUnreported(difference.have(), difference.upper(), mayReopen, reportedHave, have);
            collectUnreported(difference.need(), difference.upper(), mayReopen, reportedNeed, need);
        }
        reportedHave.values().removeIf(upper -> !upper.isAbove(newFrontier));
        reportedNeed.values().removeIf(upper -> !upper.isAbove(newFrontier));

        boolean frontierMoved = newFrontier.isAbove(frontier);
        boolean progressed = settled > settledItems || (frontierMoved && listsAnyNeed(differences));
        if (frontierMoved) {
            frontier = newFrontier;
            settledItems = settled;
        }
        rounds++;
        stalledRounds = progressed ? 0 : stalledRounds + 1;
        if (next.isPresent() && (stalledRounds >= MAX_STALLED_ROUNDS || rounds >= MAX_ROUNDS)) {
            throw new NegentropyException.NotConverging(rounds);
        }
        return new Round(have, need, next);
    }

    private static boolean listsAnyNeed(List<IdListDifference> differences) {
        return differences.stream().anyMatch(difference -> !difference.need().isEmpty());
    }

    private static void collectUnreported(
            Collection<Id> found, Bound upper, boolean remember, Map<Id, Bound> reported, List<Id> unreported) {
        for (Id id : found) {
            boolean known = remember ? reported.putIfAbsent(id, upper) != null : reported.containsKey(id);
            if (!known) {
                unreported.add(id);
            }
        }
    }
}
