package dev.negentropy.peers.events;

import dev.negentropy.index.TimeWindow;
import dev.negentropy.nostr.Filter;
import dev.negentropy.peers.runs.RunContext;
import dev.negentropy.peers.runs.RunCounter;
import dev.negentropy.protocol.Bound;
import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.Item;
import dev.negentropy.protocol.Storage;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import tools.jackson.databind.JsonNode;

/** Syncs one filter with a relay that cannot reconcile, by reading all that it has. */
final class PagedSync implements RelayPager.Receiver {

    private final RunContext run;
    private final EventIntake intake;
    private final Consumer<List<Id>> push;
    private final Filter filter;
    private final Storage ours;

    /** The events that the relay has sent, with their times, up to {@link #until}. */
    private final Map<Id, Long> listed = new HashMap<>();

    /** The newest second that is not yet synced. */
    private long until;

    PagedSync(RunContext run, EventIntake intake, Consumer<List<Id>> push, Filter filter, Storage ours) {
        this.run = run;
        this.intake = intake;
        this.push = push;
        this.filter = filter;
        this.ours = ours;
        this.until = filter.until();
    }

    @Override
    public void accept(JsonNode event) {
        long createdAt = RelayPage.timeOf(event);
        Optional<Id> id = EventIntake.idOf(event);
        if (id.isEmpty() || createdAt < 0) {
            intake.rejectUnrequested();
        } else if (createdAt >= filter.since()
                && createdAt <= until
                && listed.put(id.get(), createdAt) == null
                && run.peer().direction().pulls()) {
            offer(event, new Item(createdAt, id.get()));
        }
    }

    @Override
    public void completeSince(long second) {
        if (second > until) {
            return;
        }
        if (run.peer().direction().pushes()) {
            pushUnlisted(new TimeWindow(second, until).of(ours));
        }
        until = second - 1;
        listed.values().removeIf(time -> time > until);
    }

    private void offer(JsonNode event, Item item) {
        int index = ours.lowerBound(0, ours.size(), Bound.at(item));
        if (index < ours.size() && ours.itemAt(index).equals(item)) {
            run.report().count(RunCounter.RECEIVED, 1);
            run.report().count(RunCounter.DUPLICATE, 1);
        } else {
            intake.offer(event);
        }
    }

    private void pushUnlisted(Storage range) {
        for (int from = 0; from < range.size(); from += RelayInitiator.BATCH_IDS) {
            List<Id> ids = new ArrayList<>();
            range.forEach(from, Math.min(range.size(), from + RelayInitiator.BATCH_IDS), item -> ids.add(item.id()));
            ids.removeIf(listed::containsKey);
            if (!ids.isEmpty()) {
                push.accept(ids);
            }
        }
    }
}
