package dev.negentropy.access.acl;

import dev.negentropy.access.RequestContext;
import dev.negentropy.access.ResponsePolicy;
import dev.negentropy.access.Visibility;
import dev.negentropy.nostr.Filter;
import dev.negentropy.nostr.Hidden;
import dev.negentropy.nostr.Kinds;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Service;

/**
 * Works out which of a filter's events a caller may not read, from the rules alone. What is hidden from everyone, such as
 * banned events, does not count.
 */
@Service
public class ReadRestrictions {

    private final List<ResponsePolicy> policies;
    private final PrivateKindsPolicy privateKinds;

    ReadRestrictions(List<ResponsePolicy> policies, PrivateKindsPolicy privateKinds) {
        this.policies = policies;
        this.privateKinds = privateKinds;
    }

    /** Returns a description that is safe to give the caller, since it reveals nothing about stored events. */
    public Hidden describe(RequestContext context, List<Filter> filters) {
        List<Integer> kinds = privateKinds.kinds().stream()
                // No sync or query could return these to anyone.
                .filter(kind -> !Kinds.isEphemeral(kind))
                .filter(kind -> filters.stream()
                        .anyMatch(filter ->
                                mayHide(privateKinds, context, intersect(filter, Filter.ALL.withKinds(Set.of(kind))))))
                .sorted()
                .toList();
        boolean others = policies.stream()
                .filter(policy -> !policy.equals(privateKinds))
                .anyMatch(policy -> filters.stream().anyMatch(filter -> mayHide(policy, context, filter)));
        return new Hidden(kinds, others);
    }

    /** Returns the restrictions that may hide some of a filter's events, each narrowed to that filter. */
    public List<Visibility.Restriction> within(RequestContext context, Filter filter) {
        return policies.stream()
                .flatMap(policy -> within(policy, context, filter))
                .toList();
    }

    private static boolean mayHide(ResponsePolicy policy, RequestContext context, Filter filter) {
        return within(policy, context, filter).findAny().isPresent();
    }

    private static Stream<Visibility.Restriction> within(ResponsePolicy policy, RequestContext context, Filter filter) {
        List<Visibility.Restriction> ofEveryone = policy.restrictions(RequestContext.INTERNAL);
        return policy.restrictions(context).stream()
                .filter(restriction -> !ofEveryone.contains(restriction))
                .map(restriction -> new Visibility.Restriction(uncovered(restriction, filter), restriction.unless()))
                .filter(restriction -> !restriction.hidden().isEmpty());
    }

    /** Returns the hidden parts of a filter, less those that one exception covers whole. */
    private static List<Filter> uncovered(Visibility.Restriction restriction, Filter filter) {
        return restriction.hidden().stream()
                .filter(filter::overlaps)
                .filter(hidden -> restriction.unless().stream()
                        .noneMatch(shown ->
                                shown.covers(intersect(hidden, filter)) || shown.covers(intersect(filter, hidden))))
                .map(hidden -> intersect(hidden, filter))
                .toList();
    }

    /**
     * Returns a filter of the events that match both. Where both name one tag, it has only the first's values and so
     * matches more: an event may repeat a tag, and one filter cannot ask for two of its values at once.
     */
    private static Filter intersect(Filter first, Filter second) {
        Map<Character, Set<String>> tags = new HashMap<>(second.tags());
        tags.putAll(first.tags());
        return new Filter(
                intersection(first.ids(), second.ids()),
                intersection(first.authors(), second.authors()),
                intersection(first.kinds(), second.kinds()),
                tags,
                Math.max(first.since(), second.since()),
                Math.min(first.until(), second.until()),
                Filter.NO_LIMIT);
    }

    private static <T> @Nullable Set<T> intersection(@Nullable Set<T> first, @Nullable Set<T> second) {
        if (first == null || second == null) {
            return first == null ? second : first;
        }
        return first.stream().filter(second::contains).collect(Collectors.toSet());
    }
}
