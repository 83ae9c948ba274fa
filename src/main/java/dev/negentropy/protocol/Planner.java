package dev.negentropy.protocol;

import static dev.negentropy.protocol.OpenRange.LISTED;

import java.util.ArrayList;
import java.util.IntSummaryStatistics;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;

/**
 * Plans the answer to one message, so that the whole exchange takes less traffic. It singles out the {@link Stretch} of
 * a range that seems to differ, or else chooses the range's {@link FanOut}.
 *
 * <p>Its guesses affect only the cost. It skips a range only if the peer has the same ids in it, and covers the whole of
 * every other with true lists and fingerprints, so the peer detects a wrong guess and asks again.
 *
 * <p>It expects the peer to split as the reference does, into 16 parts of equal size, and is exact with any peer.
 */
final class Planner {

    /** The most items among which to look for a single one that the peer lacks. Each takes one hash. */
    private static final int LONGEST_SEARCH = 128;

    /** The most hashes that such searches may take for one message. */
    private static final int SEARCH_BUDGET = 1 << 16;

    /** The most items of ours to compare with a list. A wrong guess costs a round, and may settle only one of them. */
    private static final int LONGEST_COMPARISON = 40;

    enum Role {
        INITIATOR,
        RESPONDER
    }

    private final Role role;
    private final Storage storage;
    private final Frame frame;
    private final Consumer<OpenRange> plan;

    /** Adjacent fingerprint ranges that are not answered yet. They are usually the parts of one split. */
    private final List<Part> parts = new ArrayList<>(Frame.BUCKETS);

    private int searchBudget = SEARCH_BUDGET;

    /** A range for which the peer sent a fingerprint, with the indexes of our items in it. */
    private record Part(Bound lower, Range.Fingerprinted theirs, int from, int to, boolean agrees) {

        int size() {
            return to - from;
        }
    }

    /**
     * Creates a planner for one message.
     *
     * @param frame the answer. Planning stops once it is closed
     * @param plan takes the ranges to describe, in order
     */
    Planner(Role role, Storage storage, Frame frame, Consumer<OpenRange> plan) {
        this.role = role;
        this.storage = storage;
        this.frame = frame;
        this.plan = plan;
    }

    /** Takes the message's next range, whose answer may wait for its neighbours. */
    void add(Bound lower, Range range, int from, int to) {
        if (range instanceof Range.Fingerprinted theirs) {
            parts.add(new Part(lower, theirs, from, to, frame.agreesWith(theirs.fingerprint(), from, to)));
            if (parts.size() == Frame.BUCKETS) {
                flush();
            }
            return;
        }
        flush();
        if (range instanceof Range.IdList theirs && role == Role.RESPONDER) {
            answerList(lower, theirs, from, to);
        }
    }

    /** Answers the ranges that are waiting. */
    void flush() {
        // The peer's parts are of equal size, give or take one, so those that agree show how many items it has in each.
        IntSummaryStatistics peerSizes = new IntSummaryStatistics();
        for (Part part : parts) {
            if (part.agrees()) {
                peerSizes.accept(part.size());
            }
        }
        for (Part part : parts) {
            if (!part.agrees() && !frame.isClosed()) {
                answerPart(part, peerSizes);
            }
        }
        parts.clear();
    }

    private void answerList(Bound lower, Range.IdList theirs, int from, int to) {
        if (theirs.ids().size() == 0 || to - from > LONGEST_COMPARISON) {
            plan.accept(new OpenRange(lower, theirs.upper(), from, to, LISTED));
        } else {
            Stretch.differingFrom(theirs.ids(), storage, from, to)
                    .ifPresent(stretch -> singleOut(stretch, lower, theirs.upper(), from, to));
        }
    }

    private void answerPart(Part part, IntSummaryStatistics peerSizes) {
        Bound upper = part.theirs().upper();
        Optional<Stretch> lacking = peerSizes.getCount() == 0
                ? Optional.empty()
                : newestLacking(part, peerSizes).or(() -> oneLacking(part, peerSizes));
        if (lacking.isPresent()) {
            singleOut(lacking.get(), part.lower(), upper, part.from(), part.to());
            return;
        }
        int differing = parts.size() - (int) peerSizes.getCount();
        int fanOut = role == Role.INITIATOR
                ? FanOut.ofInitiator(part.size(), differing, peerSizes, frame.capacity())
                : FanOut.of(part.size(), differing, peerSizes, frame.capacity());
        plan.accept(new OpenRange(part.lower(), upper, part.from(), part.to(), fanOut));
    }

    /** Tests whether the peer's part is ours without our newest items. */
    private Optional<Stretch> newestLacking(Part part, IntSummaryStatistics peerSizes) {
        if (part.to() < storage.size()) {
            return Optional.empty();
        }
        for (int size = Math.max(1, peerSizes.getMin() - 1); size <= peerSizes.getMin() && size < part.size(); size++) {
            int end = part.from() + size;
            if (frame.agreesWith(part.theirs().fingerprint(), part.from(), end)) {
                return Optional.of(Stretch.of(storage, part.from(), end, part.to(), part.to()));
            }
        }
        return Optional.empty();
    }

    /** Tests whether the peer's part is ours without one item, if their sizes suggest it. */
    private Optional<Stretch> oneLacking(Part part, IntSummaryStatistics peerSizes) {
        int size = part.size();
        if (size <= peerSizes.getMin()
                || size - 1 > peerSizes.getMax()
                || size > Math.min(LONGEST_SEARCH, searchBudget)) {
            return Optional.empty();
        }
        PackedIds ids = PackedIds.copyOf(storage, part.from(), part.to());
        IdSum sum = new IdSum();
        for (int i = 0; i < size; i++) {
            sum.add(ids.get(i));
        }
        for (int i = 0; i < size; i++) {
            searchBudget--;
            Id id = ids.get(i);
            if (sum.subtract(id).fingerprint(size - 1).equals(part.theirs().fingerprint())) {
                int index = part.from() + i;
                return Optional.of(Stretch.of(storage, part.from(), index, index + 1, part.to()));
            }
            sum.add(id);
        }
        return Optional.empty();
    }

    /** Describes a stretch of a range on its own, and fingerprints our items before and after it. */
    private void singleOut(Stretch stretch, Bound lower, Bound upper, int from, int to) {
        Bound start = stretch.lower() == null ? lower : stretch.lower();
        Bound end = stretch.upper() == null ? upper : stretch.upper();
        if (stretch.lower() != null) {
            plan.accept(new OpenRange(lower, start, from, stretch.from(), 1));
        }
        // An initiator's stretch is one in which the responder has nothing, so a fingerprint gets that empty list.
        plan.accept(new OpenRange(start, end, stretch.from(), stretch.to(), role == Role.RESPONDER ? LISTED : 1));
        if (stretch.upper() != null) {
            plan.accept(new OpenRange(end, upper, stretch.to(), to, 1));
        }
    }
}
