package dev.negentropy.nostr;

import dev.negentropy.protocol.Id;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Selects events (NIP-01). An event must satisfy every field. A null set matches anything, and an empty one nothing.
 *
 * <p>The sets are not copied, so a filter is thread-safe as long as they are not modified. Those of filters that the
 * service parses are unmodifiable.
 *
 * <pre>{@code
 * Filter aliceOnNostr = Filter.ALL.withAuthors(Set.of(alice)).withTag('t', Set.of("nostr"));
 * boolean wanted = aliceOnNostr.matches(event);
 * }</pre>
 *
 * @param ids the event ids, or null
 * @param authors the authors' public keys, or null
 * @param kinds the kinds, or null
 * @param tags for each tag name, the values of which an event must have one, in the order given
 * @param since the earliest {@code createdAt}, inclusive
 * @param until the latest {@code createdAt}, inclusive
 * @param limit how many of the newest stored events to return, or {@link #NO_LIMIT}. It does not affect matching
 * @param search the words that the content must have (NIP-50), or null. The relay also narrows such a filter to the kinds
 *     that it indexes
 */
public record Filter(
        @Nullable Set<Id> ids,
        @Nullable Set<Id> authors,
        @Nullable Set<Integer> kinds,
        Map<Character, Set<String>> tags,
        long since,
        long until,
        int limit,
        @Nullable Search search) {

    /** The {@code limit} of a filter that has none. */
    public static final int NO_LIMIT = Integer.MAX_VALUE;

    /** Matches every event. */
    public static final Filter ALL = new Filter(null, null, null, Map.of(), 0, Long.MAX_VALUE, NO_LIMIT);

    private static final int VALUE_BYTES = 160;

    /**
     * Creates a filter without a search.
     *
     * @param ids the event ids, or null
     * @param authors the authors' public keys, or null
     * @param kinds the kinds, or null
     * @param tags for each tag name, the values of which an event must have one
     * @param since the earliest {@code createdAt}
     * @param until the latest {@code createdAt}
     * @param limit how many of the newest stored events to return, or {@link #NO_LIMIT}
     */
    public Filter(
            @Nullable Set<Id> ids,
            @Nullable Set<Id> authors,
            @Nullable Set<Integer> kinds,
            Map<Character, Set<String>> tags,
            long since,
            long until,
            int limit) {
        this(ids, authors, kinds, tags, since, until, limit, null);
    }

    /**
     * {@return whether an event matches at least one filter}
     *
     * @param filters the filters; if there are none, the result is false
     * @param event the event to test
     */
    public static boolean anyMatches(List<Filter> filters, Event event) {
        return filters.stream().anyMatch(filter -> filter.matches(event));
    }

    /**
     * {@return whether an event satisfies every field except {@code limit}}
     *
     * @param event the event to test
     */
    public boolean matches(Event event) {
        return event.createdAt() >= since
                && event.createdAt() <= until
                && (ids == null || ids.contains(event.id()))
                && (authors == null || authors.contains(event.pubkey()))
                && (kinds == null || kinds.contains(event.kind()))
                && tags.entrySet().stream()
                        .allMatch(tag -> event.values(tag.getKey().toString()).anyMatch(tag.getValue()::contains))
                && (search == null || search.matches(event));
    }

    /**
     * {@return whether some event could match both filters} Different tag values do not rule that out, since an event
     * may repeat a tag.
     *
     * @param other the other filter
     */
    public boolean overlaps(Filter other) {
        return Math.max(since, other.since) <= Math.min(until, other.until)
                && overlap(ids, other.ids)
                && overlap(authors, other.authors)
                && overlap(kinds, other.kinds)
                && !tags.containsValue(Set.of())
                && !other.tags.containsValue(Set.of());
    }

    /**
     * Like {@link #overlaps}, but false if both filters name one tag and have no value of it in common.
     *
     * @param other the other filter
     * @return whether they overlap in that stricter sense
     */
    public boolean meets(Filter other) {
        return overlaps(other)
                && tags.entrySet().stream().allMatch(tag -> overlap(tag.getValue(), other.tags.get(tag.getKey())));
    }

    /**
     * {@return whether both filters list the same id, author, kind or tag value}
     *
     * @param other the other filter
     */
    public boolean sharesValueWith(Filter other) {
        return share(ids, other.ids)
                || share(authors, other.authors)
                || share(kinds, other.kinds)
                || tags.entrySet().stream().anyMatch(tag -> share(tag.getValue(), other.tags.get(tag.getKey())));
    }

    /**
     * {@return whether every event that matches another filter matches this one, comparing field by field}
     *
     * @param other the narrower filter
     */
    public boolean covers(Filter other) {
        return since <= other.since
                && until >= other.until
                && (search == null || search.equals(other.search))
                && include(ids, other.ids)
                && include(authors, other.authors)
                && include(kinds, other.kinds)
                && tags.entrySet().stream().allMatch(tag -> include(tag.getValue(), other.tags.get(tag.getKey())));
    }

    /** {@return the field that is likely to match the fewest events, and so the one to look them up by} */
    public Anchor anchor() {
        if (ids != null) {
            return new Anchor.Ids(ids);
        }
        Optional<Map.Entry<Character, Set<String>>> tag = tags.entrySet().stream()
                .min(Comparator.comparingInt(entry -> entry.getValue().size()));
        if (tag.isPresent() && (authors == null || tag.get().getValue().size() <= authors.size())) {
            return new Anchor.Tag(tag.get().getKey(), tag.get().getValue());
        }
        if (authors != null) {
            return new Anchor.Authors(authors);
        }
        return kinds != null ? new Anchor.OfKinds(kinds) : new Anchor.None();
    }

    /** {@return one more than the number of listed values, in which a long tag value or search counts as several} */
    public int weight() {
        return 1
                + size(ids)
                + size(authors)
                + size(kinds)
                + tags.values().stream().mapToInt(Filter::weight).sum()
                + (search == null ? 0 : 1 + search.text().length() / 16);
    }

    /**
     * Estimates the heap that filters use, including an index entry for each of their values.
     *
     * @param filters the filters
     * @return a size in bytes
     */
    public static long bytes(Collection<Filter> filters) {
        return filters.stream().mapToLong(Filter::weight).sum() * VALUE_BYTES;
    }

    /** A long value counts as several, so that the weight is proportional to the memory used. */
    private static int weight(Set<String> values) {
        return values.stream().mapToInt(value -> 1 + value.length() / 128).sum();
    }

    /**
     * {@return a copy with other ids}
     *
     * @param others the ids that replace this filter's
     */
    public Filter withIds(Set<Id> others) {
        return new Filter(others, authors, kinds, tags, since, until, limit, search);
    }

    /**
     * {@return a copy with other authors}
     *
     * @param others the public keys that replace this filter's
     */
    public Filter withAuthors(Set<Id> others) {
        return new Filter(ids, others, kinds, tags, since, until, limit, search);
    }

    /**
     * {@return a copy with other kinds}
     *
     * @param others the kinds that replace this filter's
     */
    public Filter withKinds(Set<Integer> others) {
        return new Filter(ids, authors, others, tags, since, until, limit, search);
    }

    /**
     * {@return a copy with a condition on one tag}
     *
     * @param name the tag's letter
     * @param values the values that replace any that this filter has for the tag
     */
    public Filter withTag(char name, Set<String> values) {
        Map<Character, Set<String>> more = new LinkedHashMap<>(tags);
        more.put(name, values);
        return new Filter(ids, authors, kinds, Collections.unmodifiableMap(more), since, until, limit, search);
    }

    /**
     * {@return a copy with another time range}
     *
     * @param first the new {@code since}, in epoch seconds
     * @param last the new {@code until}, in epoch seconds
     */
    public Filter withTimes(long first, long last) {
        return new Filter(ids, authors, kinds, tags, first, last, limit, search);
    }

    /**
     * {@return a copy with another limit}
     *
     * @param max the new limit, or {@link #NO_LIMIT}
     */
    public Filter withLimit(int max) {
        return new Filter(ids, authors, kinds, tags, since, until, max, search);
    }

    /**
     * {@return a copy with another search}
     *
     * @param other the new search, or null for none
     */
    public Filter withSearch(@Nullable Search other) {
        return new Filter(ids, authors, kinds, tags, since, until, limit, other);
    }

    private static <T> boolean overlap(@Nullable Set<T> ours, @Nullable Set<T> theirs) {
        if (ours == null || theirs == null) {
            return (ours == null || !ours.isEmpty()) && (theirs == null || !theirs.isEmpty());
        }
        return share(ours, theirs);
    }

    private static <T> boolean share(@Nullable Set<T> ours, @Nullable Set<T> theirs) {
        if (ours == null || theirs == null) {
            return false;
        }
        return ours.size() < theirs.size()
                ? ours.stream().anyMatch(theirs::contains)
                : theirs.stream().anyMatch(ours::contains);
    }

    private static <T> boolean include(@Nullable Set<T> ours, @Nullable Set<T> theirs) {
        return ours == null || (theirs != null && ours.containsAll(theirs));
    }

    private static int size(@Nullable Set<?> values) {
        return values == null ? 0 : values.size();
    }
}
