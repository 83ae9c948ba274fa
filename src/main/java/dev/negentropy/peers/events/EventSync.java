package dev.negentropy.peers.events;

import dev.negentropy.access.Refusal;
import dev.negentropy.access.limits.RelaySettings;
import dev.negentropy.index.TimeWindow;
import dev.negentropy.nostr.Filter;
import dev.negentropy.peers.definition.Peer;
import dev.negentropy.peers.definition.PeerDirection;
import dev.negentropy.peers.runs.RunContext;
import dev.negentropy.peers.transport.PeerHttpClient;
import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.Storage;
import dev.negentropy.session.IndexCache;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** One attempt to bring our events and a relay's in step. */
public final class EventSync {

    private static final Pattern TOO_BIG =
            Pattern.compile("(?is)blocked:.*(too (big|large|many)|over the limit).*|.*RESULTS_TOO_BIG.*");

    private final RunContext job;
    private final Local local;
    private final RelayLink link;
    private final EventIntake intake;
    private final EventDownloads downloads;
    private final EventUploads uploads;

    private EventSync(RunContext job, Local local, RelayLink link) {
        this.job = job;
        this.local = local;
        this.link = link;
        this.intake = new EventIntake(job, local);
        this.downloads = new EventDownloads(job, local, link, intake);
        this.uploads = new EventUploads(job, local, link);
    }

    public static void run(RunContext job, Local local, PeerHttpClient wire) {
        local.relay().require(RelaySettings.NIP_BASIC);
        try (RelayLink link = RelayLink.open(job, local, wire)) {
            new EventSync(job, local, link).syncAll();
        }
    }

    private void syncAll() {
        PeerDirection direction = job.peer().direction();
        HiddenByPeer hiddenByPeer =
                new HiddenByPeer(job, link, local.identity().signer().pubkey());
        if (direction.pulls()) {
            hiddenByPeer.probeAnonymously();
        }
        link.authenticate();
        // Before the sync, since a grant that came after it would make the run look whole.
        if (direction.pulls()) {
            hiddenByPeer.report();
        }
        if (direction.pushes()) {
            job.peer().filters().forEach(this::reportHiddenByUs);
        }
        try {
            for (Filter filter : job.peer().filters()) {
                sync(filter);
                downloads.finish();
            }
        } finally {
            intake.flush();
        }
        uploads.checkAllSent();
    }

    private void reportHiddenByUs(Filter filter) {
        job.local(local.hiddenEvents().findAny(job.peer().context(), filter).singleOptional())
                .ifPresent(event -> job.incomplete("We hold events that the peer may not read, such as one of the kind "
                        + event.kind() + ". Narrow the filters, or " + grantHere(job.peer())));
    }

    /** Says how an admin lets a peer copy all events to and from us. */
    static String grantHere(Peer peer) {
        return peer.authPubkey()
                .map(key -> "grant its key " + key + " replicate here")
                .orElse("give the peer an authPubkey and grant that key replicate here");
    }

    private void sync(Filter filter) {
        try (IndexCache.Pinned ours =
                job.local(local.eventViews().use(job.peer().context(), List.of(filter), local.indexes()::pin))) {
            if (link.description().syncs().orElse(true)) {
                reconcile(filter, ours.storage());
            } else {
                page(filter, ours.storage());
            }
        } catch (Refusal refusal) {
            if (refusal.code() != Refusal.Code.INDEX_TOO_LARGE) {
                throw refusal;
            }
            halves(filter, refusal).forEach(this::sync);
        }
    }

    private void reconcile(Filter filter, Storage all) {
        PeerDirection direction = job.peer().direction();
        RelayResponder relay = new RelayResponder(link, filter);
        try {
            new Initiator(job, relay::respond)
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
                halves(filter, RelayLink.refused("to reconcile even one second", reason))
                        .forEach(half -> reconcile(half, all));
            } else if (link.description().syncs().isEmpty()) {
                page(filter, all);
            } else {
                throw RelayLink.refused("to reconcile", reason);
            }
        }
    }

    private void page(Filter filter, Storage ours) {
        new RelayPager(job, link, filter, new PagedSync(job, intake, this::push, filter, ours)).readAll();
    }

    /** What is on its way to us may delete or replace these events, which then need not go. */
    private void push(List<Id> ids) {
        downloads.finish();
        uploads.push(ids);
    }

    /** Cuts an open-ended filter halfway to now, where its events are. */
    private Stream<Filter> halves(Filter filter, RuntimeException ifIndivisible) {
        long now = local.clock().instant().getEpochSecond();
        long last = filter.until() > now && filter.since() < now ? now : filter.until();
        if (filter.since() >= last) {
            throw ifIndivisible;
        }
        long middle = filter.since() + (last - filter.since()) / 2;
        return Stream.of(filter.withTimes(filter.since(), middle), filter.withTimes(middle + 1, filter.until()));
    }
}
