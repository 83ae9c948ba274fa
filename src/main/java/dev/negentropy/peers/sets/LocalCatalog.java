package dev.negentropy.peers.sets;

import dev.negentropy.peers.definition.Peer;
import dev.negentropy.peers.runs.DatabaseBulkhead;
import dev.negentropy.records.CatalogEntry;
import dev.negentropy.session.IndexCache;
import dev.negentropy.sets.catalog.Catalog;
import dev.negentropy.sets.catalog.SetPattern;
import java.util.List;
import java.util.function.Consumer;
import org.springframework.stereotype.Component;

/** Reads our own catalog for a peer's run. Its methods block. */
@Component
class LocalCatalog {

    private final Catalog catalog;
    private final IndexCache indexes;
    private final DatabaseBulkhead database;

    LocalCatalog(Catalog catalog, IndexCache indexes, DatabaseBulkhead database) {
        this.catalog = catalog;
        this.indexes = indexes;
        this.database = database;
    }

    /** The caller closes the index. */
    IndexCache.Pinned pinIndex(Peer peer, SetPattern pattern) {
        return database.get(indexes.pin(catalog.view(peer.context(), pattern)));
    }

    List<CatalogEntry> lookUp(Peer peer, SetPattern pattern, List<Long> nameHashes) {
        return database.get(catalog.lookUp(peer.context(), pattern, nameHashes));
    }

    /** Passes on the entries by name. */
    void forEach(Peer peer, SetPattern pattern, Consumer<CatalogEntry> consumer) {
        database.forEach(catalog.list(peer.context(), pattern), page -> page.forEach(consumer));
    }
}
