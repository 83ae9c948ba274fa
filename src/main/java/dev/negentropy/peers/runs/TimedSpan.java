package dev.negentropy.peers.runs;

import dev.negentropy.peers.definition.Peer;
import java.time.Duration;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.event.Level;

/** Times part of a worker's work, and logs it with the peer and the duration. */
public final class TimedSpan {

    private static final Logger log = LoggerFactory.getLogger(TimedSpan.class);

    private final String name;
    private final Peer peer;
    private final long start = System.nanoTime();

    public TimedSpan(String name, Peer peer) {
        this.name = name;
        this.peer = peer;
    }

    public Duration elapsed() {
        return Duration.ofNanos(System.nanoTime() - start);
    }

    public void end(Level level, String detail) {
        log.atLevel(level)
                .log(
                        "span={} {} ms={} {}",
                        name,
                        peer.context().describe(),
                        elapsed().toMillis(),
                        detail);
    }
}
