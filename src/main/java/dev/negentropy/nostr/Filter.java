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
 * Which events a client wants (NIP-01). A list that is null allows anything, and one that is empty allows nothing.
 *
 * @param tags for each tag name, the values of which an event must have one, in the order given
 * @param limit how many of the newest stored events are wanted. It has no bearing on what matches
 */
public record Filter(
        @Nullable Set<Id> ids,
        @Nullable Set<Id> authors,
        @Nullable Set<Integer> kinds,
        Map<Character, Set<String>> tags,
        long since,
        long until,
        int limit) {

    public static final int NO_LIMIT = Integer.MAX_VALUE;

    /** Matches every event. */
    public static final Filter ALL = new Filter(null, null, null, Map.of(), 0, Long.MAX_VALUE, NO_LIMIT);

    private static final int VALUE_BYTES = 160;

    public static boolean anyMatches(List<Filter> filters, Event event) {
        return filters.stream().anyMatch(filter -> filter.matches(event));
    }

    public boolean matches(Event event) {
        return event.createdAt() >= since
                && event.createdAt() <= until
                && (ids == null || ids.contains(event.id()))
                && (authors == null || authors.contains(event.pubkey()))
                && (kinds == null || kinds.contains(event.kind()))
                && tags.entrySet().stream()
                        .allMatch(tag -> event.values(tag.getKey().toString()).anyMatch(tag.getValue()::contains));
    }

    /** Tells whether some event could match both. Tags never rule that out, since an event may repeat a tag. */
    public boolean overlaps(Filter other) {
        return Math.max(since, other.since) <= Math.min(until, other.until)
                && overlap(ids, other.ids)
                && overlap(authors, other.authors)
                && overlap(kinds, other.kinds)
                && !tags.containsValue(Set.of())
                && !other.tags.containsValue(Set.of());
    }

    /** Like {@link #overlaps}, but as a person would read them: two different values of one tag do not meet. */
    public boolean meets(Filter other) {
        return overlaps(other)
                && tags.entrySet().stream().allMatch(tag -> overlap(tag.getValue(), other.tags.get(tag.getKey())));
    }

    /** Tells whether both name one of the same ids, authors, kinds or tag values. */
    public boolean sharesValueWith(Filter other) {
        return share(ids, other.ids)
                || share(authors, other.authors)
                || share(kinds, other.kinds)
                || tags.entrySet().stream().anyMatch(tag -> share(tag.getValue(), other.tags.get(tag.getKey())));
    }

    /** Tells whether every event that matches the other filter matches this one. */
    public boolean covers(Filter other) {
        return since <= other.since
                && until >= other.until
                && include(ids, other.ids)
                && include(authors, other.authors)
                && include(kinds, other.kinds)
                && tags.entrySet().stream().allMatch(tag -> include(tag.getValue(), other.tags.get(tag.getKey())));
    }

    /** Returns the list that is likely to match the fewest events, and so the one to look them up by. */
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

    /** Counts the values in all its lists. */
    public int weight() {
        return 1
                + size(ids)
                + size(authors)
                + size(kinds)
                + tags.values().stream().mapToInt(Filter::weight).sum();
    }

    /** Estimates the heap that filters take, with what it takes to look them up by each of their values. */
    public static long bytes(Collection<Filter> filters) {
        return filters.stream().mapToLong(Filter::weight).sum() * VALUE_BYTES;
    }

    /** A long value counts as several, so that weight stays in step with memory. */
    private static int weight(Set<String> values) {
        return values.stream().mapToInt(value -> 1 + value.length() / 128).sum();
    }

    public Filter withIds(Set<Id> others) {
        return new Filter(others, authors, kinds, tags, since, until, limit);
    }

    public Filter withAuthors(Set<Id> others) {
        return new Filter(ids, others, kinds, tags, since, until, limit);
    }

    public Filter withKinds(Set<Integer> others) {
        return new Filter(ids, authors, others, tags, since, until, limit);
    }

    public Filter withTag(char name, Set<String> values) {
        Map<Character, Set<String>> more = new LinkedHashMap<>(tags);
        more.put(name, values);
        return new Filter(ids, authors, kinds, Collections.unmodifiableMap(more), since, until, limit);
    }

    public Filter withTimes(long first, long last) {
        return new Filter(ids, authors, kinds, tags, first, last, limit);
    }

    public Filter withLimit(int most) {
        return new Filter(ids, authors, kinds, tags, since, until, most);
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
