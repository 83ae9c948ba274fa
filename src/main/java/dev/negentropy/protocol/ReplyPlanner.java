package dev.negentropy.protocol;

import java.util.ArrayList;
import java.util.IntSummaryStatistics;
import java.util.List;
import java.util.Optional;

/**
 * Answers one message so that the whole exchange takes less traffic. It lists only the {@link Stretch} of a range that
 * seems to differ, and chooses how many parts to split a range into.
 *
 * <p>Its guesses affect only the cost. It skips a range only if the peer has the same ids in it, and it sends a
 * fingerprint for whatever it leaves out of a list, so the peer detects a wrong guess and asks again.
 *
 * <p>It expects the peer to split as the reference does, into 16 parts of equal size, and is exact with any peer.
 */
final class ReplyPlanner {

    /** The most items among which to look for a single one that the peer lacks. Each takes one hash. */
    private static final int LONGEST_SEARCH = 128;

    /** The most hashes that such searches may take for one message. */
    private static final int SEARCH_BUDGET = 1 << 16;

    /** The most items of ours to compare with a list. A wrong guess costs a round, and may settle only one of them. */
    private static final int LONGEST_COMPARISON = 40;

    private final Storage storage;
    private final Frame frame;

    /** Adjacent fingerprint ranges that are not answered yet. They are usually the parts of one split. */
    private final List<Part> parts = new ArrayList<>(Frame.BUCKETS);

    private int searchBudget = SEARCH_BUDGET;

    /** A range for which the peer sent a fingerprint, with the indexes of our items in it. */
    private record Part(Range.Fingerprinted theirs, int from, int to, boolean agrees) {

        int size() {
            return to - from;
        }
    }

    ReplyPlanner(Storage storage, Frame frame) {
        this.storage = storage;
        this.frame = frame;
    }

    void answer(MessageReader message) {
        RangeLocator locator = new RangeLocator(storage);
        int from = 0;
        while (message.hasNext() && !frame.isClosed()) {
            Range range = message.next();
            int to = locator.endOf(range, from);
            if (range instanceof Range.Fingerprinted theirs) {
                parts.add(new Part(theirs, from, to, frame.agreesWith(theirs.fingerprint(), from, to)));
                if (parts.size() == Frame.BUCKETS) {
                    answerParts();
                }
            } else {
                answerParts();
                if (range instanceof Range.IdList theirs && !frame.isClosed()) {
                    answerList(theirs, from, to);
                } else {
                    frame.skip(range.upper());
                }
            }
            from = to;
        }
        answerParts();
    }

    private void answerList(Range.IdList theirs, int from, int to) {
        if (theirs.ids().size() == 0 || to - from > LONGEST_COMPARISON) {
            frame.listIds(from, to, theirs.upper());
        } else {
            Stretch.differingFrom(theirs.ids(), storage, from, to)
                    .ifPresentOrElse(
                            stretch -> list(stretch, from, to, theirs.upper()), () -> frame.skip(theirs.upper()));
        }
    }

    private void answerParts() {
        // The peer's parts are of equal size, give or take one, so those that agree show how many items it has in each.
        IntSummaryStatistics agreeing = new IntSummaryStatistics();
        for (Part part : parts) {
            if (part.agrees()) {
                agreeing.accept(part.size());
            }
        }
        int differing = parts.size() - (int) agreeing.getCount();
        for (Part part : parts) {
            Bound upper = part.theirs().upper();
            if (part.agrees() || frame.isClosed()) {
                frame.skip(upper);
                continue;
            }
            Optional<Stretch> lacking = agreeing.getCount() == 0
                    ? Optional.empty()
                    : newestLacking(part, agreeing).or(() -> oneLacking(part, agreeing));
            if (lacking.isPresent()) {
                list(lacking.get(), part.from(), part.to(), upper);
            } else {
                boolean nearPeerSize = part.size() + 1 >= agreeing.getMin() && part.size() - 1 <= agreeing.getMax();
                frame.split(
                        part.from(),
                        part.to(),
                        upper,
                        FanOut.of(part.size(), differing, nearPeerSize, frame.capacity()),
                        part.theirs().fingerprint().equals(Fingerprint.EMPTY));
            }
        }
        parts.clear();
    }

    /** Tests whether the peer's last part is ours without its newest items. */
    private Optional<Stretch> newestLacking(Part part, IntSummaryStatistics peerSizes) {
        if (part.theirs().upper().timestamp() != Bound.INFINITE_TIMESTAMP) {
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

    /** Lists a stretch of a range, and fingerprints our items before and after it. */
    private void list(Stretch stretch, int from, int to, Bound upper) {
        if (stretch.lower() != null) {
            frame.fingerprint(from, stretch.from(), stretch.lower());
        }
        if (!frame.isClosed()) {
            frame.listIds(stretch.from(), stretch.to(), stretch.upper() == null ? upper : stretch.upper());
        }
        if (stretch.upper() != null && !frame.isClosed()) {
            frame.fingerprint(stretch.to(), to, upper);
        }
    }
}
