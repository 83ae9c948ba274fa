package dev.negentropy.peers;

import dev.negentropy.index.TimeWindow;
import dev.negentropy.nostr.Filter;
import dev.negentropy.protocol.Bound;
import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.Item;
import dev.negentropy.protocol.Storage;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.function.Consumer;
import tools.jackson.databind.JsonNode;

/**
 * Syncs one filter with a relay that cannot reconcile, by reading all that it has, from the newest back.
 *
 * <p>A page may end in the middle of a second, so the next one starts with that second again.
 */
final class PagedSync {

    private final Job job;
    private final RelayLink link;
    private final EventIntake intake;
    private final Consumer<List<Id>> push;
    private final Filter filter;
    private final Storage ours;

    /** What the relay has listed, from the last page. */
    private Map<Id, Long> listed = new HashMap<>();

    /** How many events the relay sends at once, as far as is known. It need not say, and may send fewer than it says. */
    private int cap;

    PagedSync(Job job, RelayLink link, EventIntake intake, Consumer<List<Id>> push, Filter filter, Storage ours) {
        this.job = job;
        this.link = link;
        this.intake = intake;
        this.push = push;
        this.filter = filter;
        this.ours = ours;
        this.cap = link.description().mostResults();
    }

    void run() {
        OptionalLong crowded = OptionalLong.empty();
        boolean stuck = false;
        for (long until = filter.until(); until >= filter.since(); ) {
            Set<String> hints = read(until);
            // If a page held one second alone though older events exist, the relay's cap may have cut that second
            // short.
            if (stuck && !listed.isEmpty()) {
                crowded = OptionalLong.of(until + 1);
            }
            if (listed.isEmpty() && hints.contains("more")) {
                throw PeerFailure.lasting("The peer says that it has more events up to " + until + ", and sends none");
            }
            if (listed.isEmpty() || hints.contains("finish")) {
                pushUnlisted(filter.since(), until);
                break;
            }
            long oldest = Collections.min(listed.values());
            stuck = oldest == until;
            if (stuck && (listed.size() >= cap || hints.contains("more"))) {
                crowded = OptionalLong.of(until);
            }
            long known = stuck ? until : oldest + 1;
            pushUnlisted(known, until);
            until = known - 1;
        }
        if (crowded.isPresent()) {
            throw PeerFailure.lasting("The peer lacks NIP-77, and has more events dated " + crowded.getAsLong()
                    + " than it sends at once, so some may be missing");
        }
    }

    private Set<String> read(long until) {
        Filter page = filter.withTimes(filter.since(), until)
                .withLimit(link.description().mostResults());
        Map<Id, Long> before = listed;
        listed = new HashMap<>();
        job.count(Count.ROUNDS, 1);
        Set<String> hints = RelaySubscription.query(link, page, event -> take(event, page, before.keySet()))
                .finish();
        // The last page was full if it left out events that this one, which asks for less, has brought.
        if (listed.size() <= before.size() && !before.keySet().containsAll(listed.keySet())) {
            cap = Math.min(cap, before.size());
        }
        return hints;
    }

    private void take(JsonNode event, Filter page, Set<Id> onLastPage) {
        long createdAt = event.path("created_at").asLong(-1);
        Optional<Id> id =
                EventIntake.idOf(event).filter(claimed -> createdAt >= page.since() && createdAt <= page.until());
        if (id.isEmpty()) {
            intake.rejectUnasked();
        } else if (listed.put(id.get(), createdAt) == null
                && !onLastPage.contains(id.get())
                && job.peer().direction().pulls()) {
            offer(event, new Item(createdAt, id.get()));
        }
    }

    private void offer(JsonNode event, Item item) {
        int place = ours.lowerBound(0, ours.size(), Bound.at(item));
        if (place < ours.size() && ours.itemAt(place).equals(item)) {
            job.count(Count.RECEIVED, 1);
            job.count(Count.DUPLICATE, 1);
        } else {
            intake.offer(event);
        }
    }

    private void pushUnlisted(long since, long until) {
        if (!job.peer().direction().pushes()) {
            return;
        }
        Storage span = new TimeWindow(since, until).of(ours);
        for (int from = 0; from < span.size(); from += Initiator.BATCH_IDS) {
            List<Id> ids = new ArrayList<>();
            span.forEach(from, Math.min(span.size(), from + Initiator.BATCH_IDS), item -> ids.add(item.id()));
            ids.removeIf(listed::containsKey);
            Initiator.inBatches(ids, push);
        }
    }
}
