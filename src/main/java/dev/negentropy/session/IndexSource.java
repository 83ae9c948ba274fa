package dev.negentropy.session;

import reactor.core.publisher.Mono;

/**
 * Where an index's items come from. Equal sources share one cached index.
 *
 * <p>Both methods emit an index that holds every write committed before they were subscribed to, and both claim memory
 * before they use it. The cache runs one of them at a time for a source.
 */
public interface IndexSource {

    Mono<VersionedIndex> load(MemoryClaim memory);

    /** Applies the changes made since {@code known}. Emits nothing if it cannot, and the index is then loaded anew. */
    Mono<VersionedIndex> catchUp(VersionedIndex known, MemoryClaim memory);

    /** Estimates the heap that this object itself keeps alive, which counts against the budget too. */
    default long bytes() {
        return 0;
    }
}
