package dev.negentropy.bench.relay;

import java.time.Duration;
import java.util.function.Supplier;

/** Work that times itself, and that can be run again and again until it is closed. */
record Repeatable(Supplier<Duration> work, Runnable cleanUp) implements AutoCloseable {
    @Override
    public void close() {
        cleanUp.run();
    }
}
