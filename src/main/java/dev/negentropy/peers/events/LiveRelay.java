package dev.negentropy.peers.events;

import com.github.benmanes.caffeine.cache.Caffeine;
import dev.negentropy.access.RequestContext;
import dev.negentropy.nostr.Filter;
import dev.negentropy.nostr.Kinds;
import dev.negentropy.peers.definition.Peer;
import dev.negentropy.peers.runs.RunContext;
import dev.negentropy.peers.transport.PeerHttpClient;
import dev.negentropy.protocol.Id;
import dev.negentropy.relay.live.EventSubscriber;
import dev.negentropy.relay.store.LoggedEvent;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import tools.jackson.databind.JsonNode;

/** Follows a relay between runs: stores its new events, and sends it ours. Whatever it cannot carry, a run makes up for. */
public final class LiveRelay implements EventSubscriber {

    private static final Duration HEARTBEAT = Duration.ofSeconds(20);
    private static final int QUEUE_BYTES = 8 << 20;
    private static final int REMEMBERED_IDS = 20_000;

    private final RunContext job;
    private final Local local;
    private final Runnable requestRun;
    private final EventIntake intake;

    /** What has crossed this link either way, and so must not cross it again. */
    private final Set<Id> crossed = Collections.newSetFromMap(Caffeine.newBuilder()
            .maximumSize(REMEMBERED_IDS)
            .executor(Runnable::run)
            .<Id, Boolean>build()
            .asMap());

    private List<LoggedEvent> outgoing = new ArrayList<>();
    private long outgoingBytes;
    private long nextGapRun = System.nanoTime();
    private CompletableFuture<Boolean> queued = new CompletableFuture<>();

    public LiveRelay(RunContext job, Local local, Runnable requestRun) {
        this.job = job;
        this.local = local;
        this.requestRun = requestRun;
        this.intake = new EventIntake(job, local);
    }

    /** Ends only by failing. Once both ways are open it says so, and a run that starts after that leaves no gap. */
    public void follow(PeerHttpClient wire, Runnable opened) {
        Peer peer = job.peer();
        try (RelayLink link = RelayLink.open(job, local, wire)) {
            link.authenticate();

            if (peer.direction().pushes()) {
                local.liveEvents().add(this);
            }
            if (peer.direction().pulls()) {
                RelaySubscription.follow(link, peer.filters(), this::take);
            }
            opened.run();
            relay(link);
        } finally {
            local.liveEvents().remove(this);
            intake.flush();
        }
    }

    @Override
    public List<Filter> filters() {
        return job.peer().filters();
    }

    @Override
    public RequestContext context() {
        return job.peer().context();
    }

    @Override
    public synchronized void deliver(List<LoggedEvent> events) {
        for (LoggedEvent event : events) {
            if (Kinds.isEphemeral(event.event().kind())
                    || event.cameFrom(job.peer().id(), job.peer().authPubkey())) {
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

    private void relay(RelayLink link) {
        EventUploads uploads = new EventUploads(job, local, link);
        long lastProof = System.nanoTime();
        while (true) {
            job.pause(CompletableFuture.anyOf(link.readable(), queued()), HEARTBEAT);
            link.drain(Initiator.BATCH_IDS);
            List<LoggedEvent> events = takeOutgoing().stream()
                    .filter(event -> crossed.add(event.event().id()))
                    .toList();
            Initiator.inBatches(events, uploads::send);
            intake.flush();
            uploads.checkAllSent();
            passOnGaps();
            if (System.nanoTime() - lastProof >= HEARTBEAT.toNanos()) {
                link.roundTrip();
                intake.flush();
                lastProof = System.nanoTime();
            }
        }
    }

    /** Only a run changes the peer's health. A peer that refuses every event gets one extra run an interval, at most. */
    private void passOnGaps() {
        if (!job.gaps().isEmpty() && System.nanoTime() - nextGapRun >= 0) {
            job.forgetMissing();
            nextGapRun = System.nanoTime() + job.peer().interval().toNanos();
            requestRun.run();
        }
    }

    private void take(JsonNode event) {
        boolean echo = EventIntake.idOf(event).filter(id -> !crossed.add(id)).isPresent();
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
