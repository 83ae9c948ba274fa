package dev.negentropy.access;

import dev.negentropy.nostr.Event;
import dev.negentropy.nostr.Filter;
import java.util.List;

/** Which events a caller may see: those that no restriction hides. Callers with equal values see the same events. */
public record Visibility(List<Restriction> restrictions) {

    /** Hides the events that match one of {@code hidden}, unless they match one of {@code unless}. */
    public record Restriction(List<Filter> hidden, List<Filter> unless) {

        boolean hides(Event event) {
            return Filter.anyMatches(hidden, event) && !Filter.anyMatches(unless, event);
        }
    }

    public boolean allows(Event event) {
        return restrictions.stream().noneMatch(restriction -> restriction.hides(event));
    }

    /** Drops what has no bearing on these filters, so that more callers can share one index of them. */
    public Visibility within(List<Filter> filters) {
        return new Visibility(restrictions.stream()
                .map(restriction -> new Restriction(
                        overlapping(restriction.hidden(), filters), overlapping(restriction.unless(), filters)))
                .filter(restriction -> !restriction.hidden().isEmpty())
                .toList());
    }

    private static List<Filter> overlapping(List<Filter> rules, List<Filter> filters) {
        return rules.stream()
                .filter(rule -> filters.stream().anyMatch(rule::overlaps))
                .toList();
    }
}
