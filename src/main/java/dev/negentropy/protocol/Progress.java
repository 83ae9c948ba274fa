package dev.negentropy.protocol;

import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * What an initiator remembers between rounds: how far the exchange has come, and what it has reported past that point.
 *
 * <p>Everything below the <em>frontier</em>, the start of the first range still in question, is settled for good. Above
 * it a full frame can reopen ranges that were already compared, so only ids found there need remembering.
 */
final class Progress {

    /** Narrowing one range down to an id list takes at most 8 rounds, even among 2^64 items. */
    private static final int MAX_STALLED_ROUNDS = 64;

    /** Stops a peer that invents new ids for ever, which no single round can tell from a large set. */
    static final int MAX_ROUNDS = 1_000_000;

    // Each id is kept with the end of the range in which it was found.
    private final Map<Id, Bound> reportedHave = new HashMap<>();
    private final Map<Id, Bound> reportedNeed = new HashMap<>();

    private Bound frontier = Bound.ZERO;
    private int settledItems;
    private int rounds;
    private int stalledRounds;

    /**
     * Accounts for one reply and returns what is news in it.
     *
     * @param settled how many of our items lie below the new frontier
     */
    Round advance(List<IdListDifference> differences, Bound newFrontier, int settled, Optional<byte[]> next) {
        List<Id> have = new ArrayList<>();
        List<Id> need = new ArrayList<>();
        for (IdListDifference difference : differences) {
            boolean mayReopen = difference.upper().isAbove(newFrontier);
            collectNews(difference.have(), difference.upper(), mayReopen, reportedHave, have);
            collectNews(difference.need(), difference.upper(), mayReopen, reportedNeed, need);
        }
        reportedHave.values().removeIf(upper -> !upper.isAbove(newFrontier));
        reportedNeed.values().removeIf(upper -> !upper.isAbove(newFrontier));

        boolean frontierMoved = newFrontier.isAbove(frontier);
        boolean gained = settled > settledItems || (frontierMoved && listsAnyNeed(differences));
        if (frontierMoved) {
            frontier = newFrontier;
            settledItems = settled;
        }
        rounds++;
        stalledRounds = gained ? 0 : stalledRounds + 1;
        if (next.isPresent() && (stalledRounds >= MAX_STALLED_ROUNDS || rounds >= MAX_ROUNDS)) {
            throw new NegentropyException.NotConverging(rounds);
        }
        return new Round(have, need, next);
    }

    private static boolean listsAnyNeed(List<IdListDifference> differences) {
        return differences.stream().anyMatch(difference -> !difference.need().isEmpty());
    }

    private static void collectNews(
            Collection<Id> found, Bound upper, boolean remember, Map<Id, Bound> reported, List<Id> news) {
        for (Id id : found) {
            boolean known = remember ? reported.putIfAbsent(id, upper) != null : reported.containsKey(id);
            if (!known) {
                news.add(id);
            }
        }
    }
}
