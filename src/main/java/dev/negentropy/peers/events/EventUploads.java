package dev.negentropy.peers.events;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.negentropy.peers.runs.PeerFailure;
import dev.negentropy.peers.runs.RunContext;
import dev.negentropy.peers.runs.RunCounter;
import dev.negentropy.relay.store.LoggedEvent;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;

/** Sends events to a relay, and counts those that it refuses. */
final class EventUploads {
    private static final byte[] PREFIX = "[\"EVENT\",".getBytes(UTF_8);
    private static final int FRAMING_BYTES = PREFIX.length + 1;

    /** How much to send before waiting for the OKs. */
    static final int BYTES_IN_FLIGHT = 1 << 20;

    /** The peer has the event, a newer version of it, or its author's request to delete it. */
    private static final Pattern NOT_NEEDED =
            Pattern.compile("(?i)(duplicate|replaced|deleted):|blocked: (this )?event (was|has been) deleted");

    private final RunContext run;

    private final RelayLink link;
    private @Nullable PeerFailure transientFailure;

    EventUploads(RunContext run, RelayLink link) {
        this.run = run;

        this.link = link;
    }

    /** Returns once the relay has answered for each. */
    void send(List<LoggedEvent> events) {
        List<LoggedEvent> withinLimit = new ArrayList<>();
        for (LoggedEvent event : events) {
            // A relay may close the connection over one that is too large, and so never get the rest.
            if (event.json().length > link.description().maxMessageLength() - FRAMING_BYTES) {
                run.report().count(RunCounter.REJECTED, 1);
                run.report()
                        .incomplete(
                                "An event is larger than the peer takes. Raise its max_message_length, or narrow the filters");
            } else {
                withinLimit.add(event);
            }
        }
        run.report().count(RunCounter.SENT, withinLimit.size());
        publish(withinLimit);
    }

    /** Fails if the peer refused an event for a transient reason. All else has been sent by then. */
    void checkAllSent() {
        if (transientFailure != null) {
            throw transientFailure;
        }
    }

    private void publish(List<LoggedEvent> events) {
        boolean sentAnonymously = link.isAnonymous();
        Map<LoggedEvent, String> refusals = exchange(events);
        List<LoggedEvent> needingAuth = refusals.entrySet().stream()
                .filter(refusal -> RelayLink.isAuthRequired(refusal.getValue()))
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
                    .put(PREFIX)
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
                refusals.put(event, PeerFailure.sanitize(ok.path(3).asString("")));
            }
        }
        return refusals;
    }

    private void countRefusal(String reason) {
        PeerFailure refused = RelayLink.refused("an event", reason);
        run.report().count(RunCounter.REJECTED, 1);
        if (refused.kind() == PeerFailure.Kind.TRANSIENT) {
            run.report().note(refused.reason());
            transientFailure = refused;
        } else if (NOT_NEEDED.matcher(reason).lookingAt()) {
            run.report().note(refused.reason());
        } else {
            run.report().incomplete(refused.reason() + ". Narrow the filters, or " + advice(reason));
        }
    }

    private String advice(String reason) {
        return reason.startsWith("restricted:") || RelayLink.isAuthRequired(reason)
                ? "let our key " + link.ourKey() + " publish there, with a replicate grant if the peer has those"
                : "change the peer's rules or limits";
    }
}
