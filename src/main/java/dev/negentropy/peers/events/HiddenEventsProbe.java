package dev.negentropy.peers.events;

import dev.negentropy.nostr.Filter;
import dev.negentropy.nostr.FilterJson;
import dev.negentropy.nostr.Hidden;
import dev.negentropy.nostr.Kinds;
import dev.negentropy.peers.runs.PeerFailure;
import dev.negentropy.peers.runs.RunContext;
import dev.negentropy.protocol.Id;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;

/**
 * Finds out whether a relay hides some of the wanted events from us. A relay leaves such events out of every answer, so a
 * sync alone would find nothing missing.
 */
final class HiddenEventsProbe {

    private static final List<Integer> USUAL_PRIVATE_KINDS = List.of(Kinds.DIRECT_MESSAGE, Kinds.GIFT_WRAP);

    private final RunContext run;
    private final RelayLink link;
    private final Id ourKey;
    private List<Integer> kindsRequiringAuth = List.of();

    HiddenEventsProbe(RunContext run, RelayLink link) {
        this.run = run;
        this.link = link;
        this.ourKey = link.ourKey();
    }

    /** Probes a relay that lacks the HIDDEN message. Once we have authenticated, it would answer with nothing and not refuse. */
    void probeAnonymously() {
        if (link.description().supportsHidden()) {
            return;
        }
        List<Integer> refused = USUAL_PRIVATE_KINDS.stream()
                .filter(kind -> run.peer().filters().stream().anyMatch(filter -> asksForOthers(filter, kind)))
                .filter(kind -> link.requiresAuthFor(ofKind(kind)))
                .toList();
        // If it refuses plain notes too, its refusals say nothing about kinds.
        if (!refused.isEmpty() && !link.requiresAuthFor(ofKind(Kinds.NOTE))) {
            kindsRequiringAuth = refused;
        }
    }

    /** Marks the run as incomplete if the relay hides events, or may. */
    void report() {
        if (link.description().supportsHidden()) {
            reportAnswers();
            return;
        }
        List<Integer> hidden = kindsRequiringAuth.stream()
                .filter(kind -> !showsOthersEvents(kind))
                .toList();
        if (!hidden.isEmpty()) {
            run.report()
                    .incomplete("The peer keeps the kinds " + hidden
                            + " private, and we were shown no other key's events of them."
                            + " List other kinds in the filters, or upgrade the peer and "
                            + remoteGrantAdvice("replicate"));
        } else if (link.wasChallengedOnConnecting()) {
            run.report().note("The peer asks clients to authenticate, and cannot say whether it hides events from us");
        }
    }

    private void reportAnswers() {
        Set<Integer> kinds = new TreeSet<>();
        boolean protectedEvents = false;
        for (Filter filter : run.peer().filters()) {
            Hidden hidden = ask(filter);
            kinds.addAll(hidden.privateKinds());
            protectedEvents |= hidden.protectedEvents();
        }
        if (!kinds.isEmpty()) {
            run.report()
                    .incomplete("The peer hides the private kinds " + PeerFailure.sanitize(kinds.toString())
                            + " from us. Narrow the filters, or " + remoteGrantAdvice("replicate"));
        }
        if (protectedEvents) {
            run.report()
                    .incomplete("The peer may hide protected events from us. Narrow the filters, or "
                            + remoteGrantAdvice("sync_read"));
        }
    }

    private Hidden ask(Filter filter) {
        String id = link.newId();
        link.send(Hidden.VERB, id, FilterJson.write(filter));
        JsonNode answer = link.await(Hidden.VERB, message -> RelayLink.matches(message, id, Hidden.VERB, "CLOSED"));
        if (RelayLink.matches(answer, id, Hidden.VERB)) {
            return Hidden.read(answer.path(2));
        }
        String reason = answer.path(2).asString("");
        if (RelayLink.isAuthRequired(reason) && link.isAnonymous() && link.authenticate()) {
            return ask(filter);
        }
        throw RelayLink.refused("a filter", reason);
    }

    /** Some relays show these kinds to whoever has authenticated. */
    private boolean showsOthersEvents(int kind) {
        if (link.isAnonymous()) {
            return false;
        }
        AtomicBoolean shown = new AtomicBoolean();
        RelaySubscription sample = RelaySubscription.query(link, ofKind(kind).withLimit(1), event -> {
            if (event.path("kind").asInt(-1) == kind && !event.toString().contains(ourKey.toHex())) {
                shown.set(true);
            }
        });
        return sample.finishUnlessRefused() && shown.get();
    }

    /** Tells whether a filter matches events of a kind that are neither from us nor to us. */
    private boolean asksForOthers(Filter filter, int kind) {
        return filter.overlaps(ofKind(kind))
                && Stream.of(Filter.ALL.withAuthors(Set.of(ourKey)), Filter.ALL.withTag('p', Set.of(ourKey.toHex())))
                        .noneMatch(ours -> ours.covers(filter));
    }

    private String remoteGrantAdvice(String capability) {
        return "grant our key " + ourKey + " " + capability + " there";
    }

    private static Filter ofKind(int kind) {
        return Filter.ALL.withKinds(Set.of(kind));
    }
}
