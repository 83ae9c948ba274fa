package dev.negentropy.bench.protocol;

import java.util.function.Supplier;

/** A client and a server of one implementation, with their storages filled. */
interface Parties {

    /** Runs a whole exchange. Making its result comparable is left to the supplier, so that it need not be timed. */
    Supplier<Findings> reconcile(int frameSizeLimit);

    Object serverStorage();
}
