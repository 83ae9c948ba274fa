package dev.negentropy.session;

import dev.negentropy.database.Tenant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.ToLongFunction;
import java.util.stream.Collectors;

/**
 * The open sessions of each tenant. A tenant may take all the slots and index memory that nobody else wants, so when
 * they run out, this chooses which sessions must end to make room for a tenant that has less.
 */
final class SessionShares {

    private final IndexCache indexes;

    /** Oldest first. */
    private final Map<Tenant, Set<Session>> byTenant = new HashMap<>();

    SessionShares(IndexCache indexes) {
        this.indexes = indexes;
    }

    synchronized void add(Session session) {
        byTenant.computeIfAbsent(session.tenant(), tenant -> new LinkedHashSet<>())
                .add(session);
    }

    synchronized void remove(Session session) {
        byTenant.computeIfPresent(session.tenant(), (tenant, sessions) -> {
            sessions.remove(session);
            return sessions.isEmpty() ? null : sessions;
        });
    }

    /** Returns the session that must give its slot to the claimant, if any. */
    synchronized Optional<Session> toEndForSlot(Tenant claimant) {
        return largestAbove(claimant, 1, Set::size)
                .map(sessions -> sessions.iterator().next());
    }

    /** Returns the sessions that must give their memory to the claimant, if any. All those of one index go together. */
    synchronized List<Session> toEndForMemory(Tenant claimant, long wanted) {
        Set<Session> largest = largestAbove(claimant, wanted, this::bytesOfAll).orElse(Set.of());
        // An index of events claims memory in steps, and starts again after each refusal. This keeps those few.
        long toFree = Math.max(wanted, bytesOfAll(largest) / 4);
        List<Session> ending = new ArrayList<>();
        for (List<Session> sessions : bySource(largest)) {
            if (toFree > 0) {
                ending.addAll(sessions);
                toFree -= bytesOf(sessions);
            }
        }
        return ending;
    }

    /**
     * Finds the tenant that holds most, if that is more than the claimant would. Towards a known claimant the anonymous
     * count as one. They take from a known tenant only up to a quarter of what both hold.
     */
    private Optional<Set<Session>> largestAbove(Tenant claimant, long wanted, ToLongFunction<Set<Session>> measure) {
        Map<Tenant, Long> held = new HashMap<>();
        byTenant.forEach((tenant, sessions) -> held.put(tenant, measure.applyAsLong(sessions)));
        long allAnonymous = held.entrySet().stream()
                .filter(each -> each.getKey().anonymous())
                .mapToLong(Map.Entry::getValue)
                .sum();
        ToLongFunction<Map.Entry<Tenant, Long>> counted =
                each -> each.getKey().anonymous() && !claimant.anonymous() ? allAnonymous : each.getValue();
        long claimed = held.getOrDefault(claimant, 0L) + wanted;
        return held.entrySet().stream()
                .filter(each -> (claimant.anonymous() && !each.getKey().anonymous())
                        ? each.getValue() - wanted >= 3 * (allAnonymous + wanted)
                        : counted.applyAsLong(each) > claimed)
                .max(Comparator.comparingLong(counted).thenComparingLong(Map.Entry::getValue))
                .map(each -> byTenant.get(each.getKey()));
    }

    private long bytesOfAll(Set<Session> sessions) {
        return bySource(sessions).stream().mapToLong(this::bytesOf).sum();
    }

    private long bytesOf(List<Session> ofOneSource) {
        return indexes.bytesPinnedBy(ofOneSource.stream().map(Session::lease).toList());
    }

    private static Collection<List<Session>> bySource(Set<Session> sessions) {
        return sessions.stream()
                .collect(Collectors.groupingBy(Session::source, LinkedHashMap::new, Collectors.toList()))
                .values();
    }
}
