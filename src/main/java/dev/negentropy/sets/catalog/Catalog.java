package dev.negentropy.sets.catalog;

import dev.negentropy.access.Refusal;
import dev.negentropy.access.RequestContext;
import dev.negentropy.access.enforcement.Authorization;
import dev.negentropy.access.enforcement.Authorizations;
import dev.negentropy.database.LogPosition;
import dev.negentropy.index.LiveIndex;
import dev.negentropy.protocol.Item;
import dev.negentropy.records.CatalogEntry;
import dev.negentropy.session.Index;
import dev.negentropy.session.IndexSource;
import dev.negentropy.session.MemoryClaim;
import dev.negentropy.session.VersionedIndex;
import dev.negentropy.session.View;
import dev.negentropy.sets.catalog.CatalogAccess.Use;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.function.UnaryOperator;
import org.springframework.stereotype.Service;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/** Lists, looks up and reconciles the sets that match a pattern. A caller sees only those that every policy allows it. */
@Service
public class Catalog {

    /** Before they are sorted and packed, items take about this many times the memory that they do in an index. */
    private static final int LOAD_MEMORY_FACTOR = 3;

    private final CatalogTable table;
    private final CatalogAccess access;
    private final Authorizations authorizations;

    Catalog(CatalogTable table, CatalogAccess access, Authorizations authorizations) {
        this.table = table;
        this.access = access;
        this.authorizations = authorizations;
    }

    /** Returns a view with one {@linkplain CatalogEntry#item item} for each set. */
    public View view(RequestContext context, SetPattern pattern) {
        List<SetPattern> scope = access.scope(context, Use.RECONCILE, pattern);
        Authorization authorization = authorizations.issue(context, () -> {
            List<SetPattern> current = access.scope(context, Use.RECONCILE, pattern);
            if (!current.equals(scope)
                    && !scope.stream().allMatch(part -> current.stream().anyMatch(granted -> granted.covers(part)))) {
                throw context.denied("A grant for sets that match " + pattern.text() + " was revoked");
            }
        });
        return new View(
                "catalog " + pattern.text(),
                new Source(this, context, pattern),
                UnaryOperator.identity(),
                authorization);
    }

    /** Emits the entries that {@link #view} has items for, by name and in pages, of which some may be empty. */
    public Flux<List<CatalogEntry>> list(RequestContext context, SetPattern pattern) {
        return Flux.defer(() -> Flux.fromIterable(access.scope(context, Use.RECONCILE, pattern)))
                .concatMap(table::list)
                .publishOn(Schedulers.parallel(), 1)
                .map(page -> page.stream()
                        .filter(entry -> access.shows(context, Use.RECONCILE, entry.name()))
                        .toList());
    }

    /** Emits the matching sets that have these name hashes, as they are now. */
    public Mono<List<CatalogEntry>> lookUp(RequestContext context, SetPattern pattern, Collection<Long> nameHashes) {
        access.scope(context, Use.QUERY, pattern);
        if (nameHashes.size() > CatalogEntry.MAX_LOOKUP) {
            throw Refusal.invalid(
                    "nameHashes",
                    "A lookup takes at most " + CatalogEntry.MAX_LOOKUP + " nameHashes, not " + nameHashes.size());
        }
        return table.lookUp(nameHashes)
                .map(found -> found.stream()
                        .filter(entry ->
                                pattern.matches(entry.name()) && access.shows(context, Use.QUERY, entry.name()))
                        .toList());
    }

    /**
     * One caller's catalog. It is read anew for each reconciliation, since a policy may decide otherwise at any time, and
     * a log of changes to all sets would make their writers wait for each other.
     */
    private record Source(Catalog catalog, RequestContext context, SetPattern pattern) implements IndexSource {

        @Override
        public Mono<VersionedIndex> load(MemoryClaim memory) {
            return catalog.list(context, pattern)
                    .doOnNext(page -> memory.forItems((long) LOAD_MEMORY_FACTOR * page.size()))
                    .<List<Item>>collect(
                            ArrayList::new, (items, page) -> page.forEach(entry -> items.add(entry.item())))
                    .map(items -> new VersionedIndex(
                            new Index.InMemory(LiveIndex.emptyOfHashes().with(items)), new LogPosition(0, 0)));
        }

        @Override
        public Mono<VersionedIndex> catchUp(VersionedIndex known, MemoryClaim memory) {
            return Mono.empty();
        }
    }
}
