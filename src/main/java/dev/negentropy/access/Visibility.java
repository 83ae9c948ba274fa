package dev.negentropy.access;

import dev.negentropy.nostr.Event;
import dev.negentropy.nostr.Filter;
import java.util.List;
import java.util.stream.Stream;

/**
 * The events that a caller may see: those that no restriction hides. Callers with equal values see the same events.
 *
 * @param restrictions the results of every {@link ResponsePolicy}. The list is not copied, and must not be modified
 */
public record Visibility(List<Restriction> restrictions) {

    /**
     * Hides some events, with exceptions. The lists are not copied, and must not be modified.
     *
     * @param hidden an event that matches any of these is hidden
     * @param unless an event that matches any of these is exempt from this restriction, but not from others
     */
    public record Restriction(List<Filter> hidden, List<Filter> unless) {

        /**
         * Creates a restriction.
         *
         * @param hidden the filters of what is hidden
         * @param unless the filters of the exceptions
         * @throws IllegalArgumentException if a filter has a search, which would miss the stored events that are not indexed
         */
        public Restriction {
            if (Stream.concat(hidden.stream(), unless.stream()).anyMatch(filter -> filter.search() != null)) {
                throw new IllegalArgumentException("A restriction's filters cannot have a search");
            }
        }

        boolean hides(Event event) {
            return Filter.anyMatches(hidden, event) && !Filter.anyMatches(unless, event);
        }
    }

    /**
     * {@return whether the caller may see an event}
     *
     * @param event any event
     */
    public boolean allows(Event event) {
        return restrictions.stream().noneMatch(restriction -> restriction.hides(event));
    }

    /**
     * Drops the rules that cannot affect some filters, so that more callers can share one index.
     *
     * @param filters the filters of a request
     * @return a visibility that agrees with this one on every event that matches one of the filters
     */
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
