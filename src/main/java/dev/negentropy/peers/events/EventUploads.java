package dev.negentropy.peers.events;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.negentropy.database.Page;
import dev.negentropy.nostr.Filter;
import dev.negentropy.peers.runs.PeerFailure;
import dev.negentropy.peers.runs.RunContext;
import dev.negentropy.peers.runs.RunCounter;
import dev.negentropy.protocol.Id;
import dev.negentropy.relay.store.LoggedEvent;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;

/** Sends events to a relay, and keeps account of those that it refuses. */
final class EventUploads {
    private static final byte[] OPENING = "[\"EVENT\",".getBytes(UTF_8);
    private static final int FRAMING_BYTES = OPENING.length + 1;
    private static final int BYTES_IN_FLIGHT = 1 << 20;

    /** The peer has the event, a newer version of it, or its author's request to delete it. */
    private static final Pattern NOT_NEEDED =
            Pattern.compile("(?i)(duplicate|replaced|deleted):|blocked: (this )?event (was|has been) deleted");

    private final RunContext job;
    private final Local local;
    private final RelayLink link;
    private @Nullable PeerFailure unsent;

    EventUploads(RunContext job, Local local, RelayLink link) {
        this.job = job;
        this.local = local;
        this.link = link;
    }

    /** Reads the events as the peer would, so that it is sent only those that it may see. */
    void push(List<Id> ids) {
        List<Filter> filter = List.of(Filter.ALL.withIds(Set.copyOf(ids)));
        AtomicLong bytes = new AtomicLong();
        job.eachLocal(
                local.eventQueries()
                        .query(job.peer().context(), filter)
                        .concatMapIterable(Page::entries, 1)
                        .bufferUntil(event ->
                                bytes.updateAndGet(sum -> (sum >= BYTES_IN_FLIGHT ? 0 : sum) + event.json().length)
                                        >= BYTES_IN_FLIGHT),
                this::send);
    }

    /** Returns once the relay has answered for each. */
    void send(List<LoggedEvent> events) {
        List<LoggedEvent> fitting = new ArrayList<>();
        for (LoggedEvent event : events) {
            // A relay may close the connection over one that is too large, and so never get the rest.
            if (event.json().length > link.description().longestMessage() - FRAMING_BYTES) {
                job.count(RunCounter.REJECTED, 1);
                job.incomplete(
                        "An event is larger than the peer takes. Raise its max_message_length, or narrow the filters");
            } else {
                fitting.add(event);
            }
        }
        job.count(RunCounter.SENT, fitting.size());
        publish(fitting);
    }

    /** Fails if the peer refused an event for a reason that will pass. All else has been sent by then. */
    void checkAllSent() {
        if (unsent != null) {
            throw unsent;
        }
    }

    private void publish(List<LoggedEvent> events) {
        boolean sentAnonymously = link.isAnonymous();
        Map<LoggedEvent, String> refusals = exchange(events);
        List<LoggedEvent> needingAuth = refusals.entrySet().stream()
                .filter(refusal -> RelayLink.asksForAuth(refusal.getValue()))
                .map(Map.Entry::getKey)
                .toList();
        if (!needingAuth.isEmpty() && sentAnonymously && link.authenticate()) {
            needingAuth.forEach(refusals::remove);
            refusals.putAll(exchange(needingAuth));
        }
        refusals.values().forEach(this::countRefusal);
    }

    /** Returns the relay's reason for each event that it refused. */
    private Map<LoggedEvent, String> exchange(List<LoggedEvent> events) {
        Map<String, LoggedEvent> unanswered = new HashMap<>();
        for (LoggedEvent event : events) {
            unanswered.put(event.event().id().toHex(), event);
            link.sendJson(ByteBuffer.allocate(event.json().length + FRAMING_BYTES)
                    .put(OPENING)
                    .put(event.json())
                    .put((byte) ']')
                    .array());
        }
        Map<LoggedEvent, String> refusals = new LinkedHashMap<>();
        while (!unanswered.isEmpty()) {
            JsonNode ok = link.await(
                    "an EVENT",
                    message -> message.path(0).asString("").equals("OK")
                            && unanswered.containsKey(message.path(1).asString("")));
            LoggedEvent event = requireNonNull(unanswered.remove(ok.path(1).asString("")));
            if (!ok.path(2).asBoolean(false)) {
                refusals.put(event, PeerFailure.printable(ok.path(3).asString("")));
            }
        }
        return refusals;
    }

    private void countRefusal(String reason) {
        PeerFailure refused = RelayLink.refused("an event", reason);
        job.count(RunCounter.REJECTED, 1);
        if (refused.kind() == PeerFailure.Kind.PASSING) {
            job.note(refused.reason());
            unsent = refused;
        } else if (NOT_NEEDED.matcher(reason).lookingAt()) {
            job.note(refused.reason());
        } else {
            job.incomplete(refused.reason() + ". Narrow the filters, or " + cure(reason));
        }
    }

    private String cure(String reason) {
        return reason.startsWith("restricted:") || RelayLink.asksForAuth(reason)
                ? "let our key " + local.identity().signer().pubkey()
                        + " publish there, with a replicate grant if the peer has those"
                : "change the peer's rules or limits";
    }
}
