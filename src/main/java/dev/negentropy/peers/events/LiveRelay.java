package dev.negentropy.peers.events;

import com.github.benmanes.caffeine.cache.Caffeine;
import dev.negentropy.access.RequestContext;
import dev.negentropy.nostr.Filter;
import dev.negentropy.nostr.Kinds;
import dev.negentropy.peers.definition.Peer;
import dev.negentropy.peers.runs.RunContext;
import dev.negentropy.protocol.Id;
import dev.negentropy.relay.live.EventSubscriber;
import dev.negentropy.relay.live.LiveEvents;
import dev.negentropy.relay.store.LoggedEvent;
import dev.negentropy.sync.Batch;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import tools.jackson.databind.JsonNode;

/** Follows a relay between runs: stores its new events, and sends it ours. A run transfers whatever it drops. */
final class LiveRelay implements EventSubscriber {

    private static final Duration HEARTBEAT = Duration.ofSeconds(20);
    private static final int QUEUE_BYTES = 8 << 20;
    private static final int REMEMBERED_IDS = 20_000;

    private final RunContext run;
    private final RelayLink link;
    private final Runnable requestRun;
    private final EventIntake intake;

    /** Events that were sent or received on this link, and so must not be transferred again. */
    private final Set<Id> transferred = Collections.newSetFromMap(Caffeine.newBuilder()
            .maximumSize(REMEMBERED_IDS)
            .executor(Runnable::run)
            .<Id, Boolean>build()
            .asMap());

    private List<LoggedEvent> outgoing = new ArrayList<>();
    private long outgoingBytes;
    private long nextExtraRun = System.nanoTime();
    private CompletableFuture<Boolean> queued = new CompletableFuture<>();

    LiveRelay(RunContext run, RelayLink link, EventIntake intake, Runnable requestRun) {
        this.run = run;
        this.link = link;
        this.intake = intake;
        this.requestRun = requestRun;
    }

    /** Calls {@code opened} once both directions are subscribed, and returns only by throwing. */
    void follow(LiveEvents liveEvents, Runnable opened) {
        Peer peer = run.peer();
        try {
            link.authenticate();
            if (peer.direction().pushes()) {
                liveEvents.add(this);
            }
            if (peer.direction().pulls()) {
                RelaySubscription.follow(link, peer.filters(), this::accept);
            }
            opened.run();
            forwardEvents();
        } finally {
            liveEvents.remove(this);
        }
    }

    @Override
    public List<Filter> filters() {
        return run.peer().filters();
    }

    @Override
    public RequestContext context() {
        return run.peer().context();
    }

    @Override
    public synchronized void deliver(List<LoggedEvent> events) {
        for (LoggedEvent event : events) {
            if (Kinds.isEphemeral(event.event().kind())
                    || event.cameFrom(run.peer().id(), run.peer().authPubkey())) {
                continue;
            }
            if (outgoingBytes > QUEUE_BYTES) {
                requestRun.run();
                return;
            }
            outgoing.add(event);
            outgoingBytes += event.json().length;
            queued.complete(true);
        }
    }

    @Override
    public void fail(RuntimeException error) {
        requestRun.run();
    }

    private void forwardEvents() {
        EventUploads uploads = new EventUploads(run, link);
        long lastHeartbeat = System.nanoTime();
        while (true) {
            run.cancellation().awaitAtMost(CompletableFuture.anyOf(link.readable(), queued()), HEARTBEAT);
            link.drain(RelayInitiator.BATCH_IDS);
            List<LoggedEvent> events = takeOutgoing().stream()
                    .filter(event -> transferred.add(event.event().id()))
                    .toList();
            Batch.cut(events, RelayInitiator.BATCH_IDS).forEach(uploads::send);
            intake.flush();
            uploads.checkAllSent();
            requestRunIfIncomplete();
            if (System.nanoTime() - lastHeartbeat >= HEARTBEAT.toNanos()) {
                link.roundTrip();
                intake.flush();
                lastHeartbeat = System.nanoTime();
            }
        }
    }

    /** Only a run changes the peer's health. A peer that refuses every event gets one extra run an interval, at most. */
    private void requestRunIfIncomplete() {
        if (run.report().isIncomplete() && System.nanoTime() - nextExtraRun >= 0) {
            run.report().clearOmissions();
            nextExtraRun = System.nanoTime() + run.peer().interval().toNanos();
            requestRun.run();
        }
    }

    private void accept(JsonNode event) {
        boolean echo =
                EventIntake.idOf(event).filter(id -> !transferred.add(id)).isPresent();
        if (!echo && !Kinds.isEphemeral(event.path("kind").asInt(0))) {
            intake.offer(event);
        }
    }

    private synchronized CompletableFuture<Boolean> queued() {
        return queued;
    }

    private synchronized List<LoggedEvent> takeOutgoing() {
        List<LoggedEvent> events = outgoing;
        outgoing = new ArrayList<>();
        outgoingBytes = 0;
        queued.complete(false);
        queued = new CompletableFuture<>();
        return events;
    }
}
