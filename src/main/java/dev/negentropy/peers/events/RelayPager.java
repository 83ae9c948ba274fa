package dev.negentropy.peers.events;

import dev.negentropy.nostr.Filter;
import dev.negentropy.peers.runs.PeerFailure;
import dev.negentropy.peers.runs.RunContext;
import dev.negentropy.peers.runs.RunCounter;
import dev.negentropy.protocol.Id;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.Map;
import java.util.OptionalLong;
import java.util.function.Consumer;
import tools.jackson.databind.JsonNode;

/**
 * Reads all of a filter's events from a relay that caps its answers, from the newest back, or fails.
 *
 * <p>Some relays mix a few much older events into each page, so paging on from a page's oldest event would skip others. The next page starts at
 * the median time instead. That misses nothing if the newer half of each page has no gap. A second REQ checks that for
 * the first page, and for every page of a relay that has shown any fault.
 */
final class RelayPager {

    /** No relay is assumed to cap its answers below this, unless it says so or shows it. */
    private static final int MIN_ASSUMED_CAP = 20;

    private final RunContext run;
    private final RelayLink link;
    private final Filter filter;
    private final Receiver receiver;

    /** The filter with one more second at each end, since some relays take {@code since} or {@code until} as exclusive. */
    private final Filter window;

    private final LongSummaryStatistics timesSeen = new LongSummaryStatistics();
    private int largestPage;
    private boolean untilIsExclusive;

    /** Whether the relay's answer to a limit of 1 had its newest event. */
    private boolean sendsNewest;

    /** Whether that answer had no other event. */
    private boolean sendsOnlyNewest;

    /** A second of which the relay may have more events than it sent. */
    private OptionalLong truncatedSecond = OptionalLong.empty();

    /** Receives the pages' events. */
    interface Receiver {

        /** An event may come several times, and may lie outside the filter. */
        void accept(JsonNode event);

        /** Says that the relay will send no other event dated from this second on. */
        void completeSince(long second);
    }

    RelayPager(RunContext run, RelayLink link, Filter filter, Receiver receiver) {
        this.run = run;
        this.link = link;
        this.filter = filter;
        this.receiver = receiver;
        this.window = filter.withTimes(Math.max(0, filter.since() - 1), nextSecond(filter.until()))
                .withLimit(link.description().maxResults());
    }

    void readAll() {
        long until = window.until();
        RelayPage page = read(until);
        boolean first = true;
        while (!page.saysFinished()) {
            List<Long> times = timesAskedFor(page, until);
            if (times.isEmpty()) {
                break;
            }
            long median = median(times);
            if (first) {
                probeLimit(page);
            }
            if (median < until && (first || !sendsOnlyNewest)) {
                checkNoGap(page, median, until);
            }
            first = false;
            if (median < filter.since()) {
                break;
            }
            if (median < until) {
                until = median;
                receiver.completeSince(until + 1);
                page = readFromKnownEvent(until);
            } else {
                page = readPastSecond(page, until);
                until--;
            }
        }
        receiver.completeSince(filter.since());
        if (truncatedSecond.isPresent()) {
            throw failure("may have more events dated " + truncatedSecond.getAsLong() + " than it sends at once");
        }
    }

    /** Checks how the relay treats {@code limit}, by comparing its answers to a limit of 1 with the first page. */
    private void probeLimit(RelayPage first) {
        RelayPage single = probe(window.withLimit(1));
        sendsNewest = single.newest() >= first.newest();
        sendsOnlyNewest = sendsNewest && single.size() == 1;
        Filter older = between(window.since(), Math.max(window.since(), first.newest() - 1));
        if (probe(older.withLimit(1)).size() == 0 && probe(older).size() > 0) {
            throw failure("applies its limit before the filter");
        }
    }

    /** Fails if the relay has an event that is newer than the page's median, and yet not on the page. */
    private void checkNoGap(RelayPage page, long median, long until) {
        RelayPage newerHalf = ask(between(median + 1, until), receiver::accept);
        Map<Id, Long> leftOut = newerHalf.within(median + 1, until);
        leftOut.keySet().removeAll(page.times().keySet());
        boolean ignoresSince = newerHalf.countAt(median) > 0;
        if ((ignoresSince && !sendsNewest) || (!leftOut.isEmpty() && leavesOutAgain(leftOut, until))) {
            throw failure("does not answer with its newest events");
        }
    }

    /** Distinguishes a gap from events that have only just arrived, which are on the page when it is read again. */
    private boolean leavesOutAgain(Map<Id, Long> events, long until) {
        RelayPage again = read(until);
        List<Long> times = again.timesUpTo(until);
        return times.isEmpty()
                || events.entrySet().stream()
                        .anyMatch(event -> event.getValue() > median(times)
                                && !again.times().containsKey(event.getKey()));
    }

    /** Leaves out events newer than were asked for. A few are ones that the relay adds to every page. */
    private List<Long> timesAskedFor(RelayPage page, long until) {
        List<Long> times = page.timesUpTo(until);
        if (2 * (page.size() - times.size()) > largestPage) {
            throw failure("ignores until");
        }
        if (times.isEmpty() && page.saysMore()) {
            throw PeerFailure.permanent("The peer says that it has more events up to " + until + ", and sends none");
        }
        return times;
    }

    /** An earlier page had an event of this very second, so its absence shows that {@code until} is exclusive. */
    private RelayPage readFromKnownEvent(long second) {
        RelayPage page = read(second);
        if (page.countAt(second) > 0 || untilIsExclusive) {
            return page;
        }
        // Unless the event has been deleted meanwhile.
        RelayPage later = read(second + 1);
        untilIsExclusive = later.countAt(second) > 0;
        return untilIsExclusive ? later : page;
    }

    /** Steps past a second that fills half of its page or more, and returns the page before it. */
    private RelayPage readPastSecond(RelayPage page, long second) {
        boolean hasOlder = !page.timesUpTo(second - 1).isEmpty();
        boolean truncated = !isWholeSecond(page.countAt(second)) || (!hasOlder && page.saysMore());
        receiver.completeSince(second);
        RelayPage next = second > 0 ? read(second - 1) : RelayPage.NONE;
        // A page that stopped short of the next older event was full, whatever its size.
        List<Long> older = next.timesUpTo(second - 1);
        truncated |= !older.isEmpty() && page.countAt(older.get(0)) == 0;
        if (truncated && second <= filter.until()) {
            truncatedSecond = OptionalLong.of(second);
        }
        return next;
    }

    /** Tells whether the relay would have sent more events of one second than these, if it had any. */
    private boolean isWholeSecond(int events) {
        if (events >= largestPage) {
            // With events of one second only, no other page shows where the cap lies.
            return timesSeen.getMin() == timesSeen.getMax()
                    && events < Math.min(MIN_ASSUMED_CAP, link.description().maxResults());
        }
        return sendsOnlyNewest || events == 1 || 2 * events < largestPage;
    }

    private RelayPage read(long until) {
        RelayPage page = ask(between(window.since(), until), receiver::accept);
        largestPage = Math.max(largestPage, page.size());
        page.times().values().forEach(timesSeen::accept);
        return page;
    }

    private Filter between(long since, long until) {
        return window.withTimes(since, untilIsExclusive ? until + 1 : until);
    }

    private RelayPage probe(Filter query) {
        return ask(query, event -> {});
    }

    private RelayPage ask(Filter query, Consumer<JsonNode> events) {
        run.report().count(RunCounter.ROUNDS, 1);
        return RelayPage.read(link, query, events);
    }

    /** Of two middle times, returns the newer. */
    private static long median(List<Long> newestFirst) {
        return newestFirst.get((newestFirst.size() - 1) / 2);
    }

    private static long nextSecond(long time) {
        return time == Long.MAX_VALUE ? time : time + 1;
    }

    private static PeerFailure failure(String fault) {
        return PeerFailure.permanent("The peer lacks NIP-77, and " + fault + ", so events may be missing");
    }
}
