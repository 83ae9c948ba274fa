package dev.negentropy.sets.catalog;

/** An event of the {@link CatalogFeed}. */
public sealed interface CatalogEvent {

    /** Any set may have changed, so reconcile the catalog. This is always the first event. */
    record Reconcile() implements CatalogEvent {}

    /** A set was created, written or removed. */
    record Changed(String set) implements CatalogEvent {}
}
