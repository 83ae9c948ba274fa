package dev.negentropy.peers.events;

import dev.negentropy.index.TimeWindow;
import dev.negentropy.nostr.Filter;
import dev.negentropy.peers.definition.Peer;
import dev.negentropy.peers.definition.PeerDirection;
import dev.negentropy.peers.runs.RunContext;
import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.Storage;
import dev.negentropy.session.IndexCache;
import java.time.Clock;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** One attempt to sync our events with a relay's. */
final class EventSync {

    private static final Pattern TOO_BIG =
            Pattern.compile("(?is)blocked:.*(too (big|large|many)|over the limit).*|.*RESULTS_TOO_BIG.*");

    private final RunContext run;
    private final LocalEvents localEvents;
    private final Clock clock;
    private final RelayLink link;
    private final EventIntake intake;
    private final EventDownloads downloads;
    private final EventUploads uploads;

    EventSync(RunContext run, RelayLink link, LocalEvents localEvents, EventIntake intake, Clock clock) {
        this.run = run;
        this.link = link;
        this.localEvents = localEvents;
        this.intake = intake;
        this.clock = clock;
        this.downloads = new EventDownloads(run, localEvents, link, intake);
        this.uploads = new EventUploads(run, link);
    }

    void syncAll() {
        PeerDirection direction = run.peer().direction();
        HiddenEventsProbe probe = new HiddenEventsProbe(run, link);
        if (direction.pulls()) {
            probe.probeAnonymously();
        }
        link.authenticate();
        // Before the sync, since a grant that came after it would make the run look complete.
        if (direction.pulls()) {
            probe.report();
        }
        if (direction.pushes()) {
            run.peer().filters().forEach(this::reportHiddenByUs);
        }
        try {
            for (Filter filter : run.peer().filters()) {
                Filter retained = localEvents.retained(filter);
                if (retained.since() <= retained.until()) {
                    sync(retained);
                }
                downloads.finish();
            }
        } finally {
            intake.flush();
        }
        uploads.checkAllSent();
    }

    private void reportHiddenByUs(Filter filter) {
        localEvents
                .findHiddenKind(run.peer(), filter)
                .ifPresent(kind -> run.report()
                        .incomplete("We hold events that the peer may not read, such as one of the kind " + kind
                                + ". Narrow the filters, or " + localGrantAdvice(run.peer())));
    }

    /** Says how an admin lets a peer copy all events to and from us. */
    static String localGrantAdvice(Peer peer) {
        return peer.authPubkey()
                .map(key -> "grant its key " + key + " replicate here")
                .orElse("give the peer an authPubkey and grant that key replicate here");
    }

    private void sync(Filter filter) {
        try (IndexCache.Pinned ours = localEvents.pinIndex(run.peer(), filter)) {
            if (link.description().supportsSync().orElse(true)) {
                reconcile(filter, ours.storage());
            } else {
                page(filter, ours.storage());
            }
        }
    }

    private void reconcile(Filter filter, Storage all) {
        PeerDirection direction = run.peer().direction();
        RelayResponder relay = new RelayResponder(link, filter);
        try {
            new RelayInitiator(run, relay::respond)
                    .run(
                            new TimeWindow(filter.since(), filter.until()).of(all),
                            direction.pulls() ? downloads::pull : ids -> {},
                            direction.pushes() ? this::push : ids -> {});
            relay.close();
        } catch (RelayResponder.Refused refused) {
            // What earlier rounds found must be stored, or it would be fetched twice.
            downloads.finish();
            String reason = String.valueOf(refused.getMessage());
            if (TOO_BIG.matcher(reason).matches()) {
                halves(filter, reason).forEach(half -> reconcile(half, all));
            } else if (link.description().supportsSync().isEmpty()) {
                page(filter, all);
            } else {
                throw RelayLink.refused("to reconcile", reason);
            }
        }
    }

    private void page(Filter filter, Storage ours) {
        new RelayPager(run, link, filter, new PagedSync(run, intake, this::push, filter, ours)).readAll();
    }

    /** Pending downloads may delete or replace these events, which then need not be sent. */
    private void push(List<Id> ids) {
        downloads.finish();
        localEvents.read(run.peer(), ids, EventUploads.BYTES_IN_FLIGHT, uploads::send);
    }

    /** Splits a filter's time range. An open-ended one is split halfway to now, since few events are dated later. */
    private Stream<Filter> halves(Filter filter, String whyRefused) {
        long now = clock.instant().getEpochSecond();
        long last = filter.until() > now && filter.since() < now ? now : filter.until();
        if (filter.since() >= last) {
            throw RelayLink.refused("to reconcile even one second", whyRefused);
        }
        long middle = filter.since() + (last - filter.since()) / 2;
        return Stream.of(filter.withTimes(filter.since(), middle), filter.withTimes(middle + 1, filter.until()));
    }
}
