package dev.negentropy;

import dev.negentropy.testing.TestDatabase;
import java.util.Optional;
import java.util.function.Supplier;

/** A client that follows changes while things fail. */
interface Follower extends AutoCloseable {

    enum Outcome {
        /** It has all that the table had, and nothing that the database has lost. It goes on. */
        WHOLE,
        /** It got a 410 or a CLOSED. */
        TOLD,
        /** Its socket broke, and a subscription cannot be resumed. */
        DISCONNECTED
    }

    /** Reads the table now, and returns a check against that, which is empty until the follower has an outcome. */
    Supplier<Optional<Outcome>> comparisonWith(TestDatabase database);

    @Override
    void close();
}
