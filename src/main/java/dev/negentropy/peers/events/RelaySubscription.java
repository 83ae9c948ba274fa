package dev.negentropy.peers.events;

import static dev.negentropy.peers.events.RelayLink.matches;

import dev.negentropy.nostr.Filter;
import dev.negentropy.nostr.FilterJson;
import dev.negentropy.peers.runs.PeerFailure;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;

/** One REQ. Its events are passed on, as they came, during any wait on the link, so several can be in progress at once. */
final class RelaySubscription implements RelayLink.MessageHandler {
    /** Some relays ignore a small limit, and send a page of their usual size, or go on to the end of a second (NIP-67). */
    private static final int MIN_EVENT_LIMIT = 10_000;

    private final RelayLink link;
    private final String id;
    private final List<Filter> filters;
    private final Consumer<JsonNode> events;
    private final boolean live;

    /** Each stored event restarts the time limit, so their number must be bounded too. */
    private long eventsLeft;

    private boolean sentAnonymously;

    /** The EOSE or CLOSED that has ended the stored events. */
    private @Nullable JsonNode end;

    private RelaySubscription(RelayLink link, List<Filter> filters, Consumer<JsonNode> events, boolean live) {
        this.link = link;
        this.id = link.newId();
        this.filters = filters;
        this.events = events;
        this.live = live;
        this.eventsLeft = live
                ? Long.MAX_VALUE
                : Math.max(MIN_EVENT_LIMIT, 2L * filters.get(0).limit());
    }

    /** Asks for stored events, without waiting for them. */
    static RelaySubscription query(RelayLink link, Filter filter, Consumer<JsonNode> events) {
        RelaySubscription query = new RelaySubscription(link, List.of(filter), events, false);
        query.send();
        return query;
    }

    /** Subscribes to new events for as long as the link lasts, and returns once the relay has agreed. */
    static void follow(RelayLink link, List<Filter> filters, Consumer<JsonNode> events) {
        RelaySubscription subscription = new RelaySubscription(
                link, filters.stream().map(filter -> filter.withLimit(0)).toList(), events, true);
        subscription.send();
        subscription.awaitEose();
    }

    /** Waits for the last stored event, closes the subscription, and returns the hints of NIP-67. */
    Set<String> finish() {
        JsonNode eose = awaitEose();
        close();
        return eose.path(2).valueStream().map(hint -> hint.asString("")).collect(Collectors.toSet());
    }

    /** Like {@link #finish}, for a query that the relay is free to refuse. Tells whether it answered. */
    boolean finishUnlessRefused() {
        boolean answered = matches(awaitEnd(), id, "EOSE");
        close();
        return answered;
    }

    @Override
    public boolean accept(JsonNode message) {
        if (end == null) {
            return acceptStored(message);
        }
        if (live && matches(message, id, "EVENT")) {
            events.accept(message.path(2));
        } else if (live && matches(message, id, "CLOSED")) {
            throw RelayLink.refused("the subscription", message.path(2).asString(""));
        }
        return false;
    }

    private boolean acceptStored(JsonNode message) {
        if (matches(message, id, "EVENT")) {
            if (eventsLeft-- == 0) {
                throw PeerFailure.permanent("The peer sent far more events than it was asked for");
            }
            events.accept(message.path(2));
            return true;
        }
        if (matches(message, id, "EOSE", "CLOSED")) {
            end = message;
            return true;
        }
        return false;
    }

    private void send() {
        end = null;
        sentAnonymously = link.isAnonymous();
        link.addHandler(id, this);
        link.send(Stream.concat(Stream.of("REQ", id), filters.stream().map(FilterJson::write))
                .toArray());
    }

    private void close() {
        link.removeHandler(id);
        link.send("CLOSE", id);
    }

    private JsonNode awaitEnd() {
        return end != null ? end : link.await("a REQ", message -> end != null);
    }

    private JsonNode awaitEose() {
        JsonNode last = awaitEnd();
        if (matches(last, id, "EOSE")) {
            return last;
        }
        String reason = last.path(2).asString("");
        if (RelayLink.isAuthRequired(reason) && sentAnonymously && link.authenticate()) {
            send();
            return awaitEose();
        }
        throw RelayLink.refused("a REQ", reason);
    }
}
