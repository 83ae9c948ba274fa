package dev.negentropy.sync.side;

import dev.negentropy.protocol.Storage;
import java.io.IOException;

/** A side's part in a reconciliation, on one snapshot of its items. */
public sealed interface Party extends AutoCloseable {

    @Override
    void close();

    /**
     * The items are in this process.
     *
     * @param release frees the snapshot
     */
    record Local(Storage items, Runnable release) implements Party {
        @Override
        public void close() {
            release.run();
        }
    }

    /** The items are elsewhere, and a responder answers for them. */
    non-sealed interface Remote extends Party {
        byte[] respond(byte[] message) throws IOException;
    }
}
