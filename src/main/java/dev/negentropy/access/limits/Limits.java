package dev.negentropy.access.limits;

import dev.negentropy.protocol.Negentropy;
import java.time.Duration;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.util.unit.DataSize;

/** The limits that {@code application.yml} explains, and the refusals that name them. */
@ConfigurationProperties("negentropy.limits")
public record Limits(
        DataSize frameSize,
        DataSize maxFrameSize,
        DataSize protocolMessage,
        DataSize requestBody,
        DataSize responseBody,
        DataSize payload,
        int sessions,
        Duration sessionIdle,
        String indexMemory,
        Duration stall,
        DataSize unsent,
        String socketMemory,
        Duration socketIdle,
        DataSize temporaryDisk,
        int feeds) {

    private static final String PREFIX = "negentropy.limits.";

    /** Anything that is held in memory must fit in an array, even as hex. */
    private static final long MAX_IN_MEMORY_BYTES = DataSize.ofMegabytes(256).toBytes();

    public Limits {
        requireWithin("max-frame-size", maxFrameSize.toBytes(), Negentropy.MIN_FRAME_SIZE_LIMIT, MAX_IN_MEMORY_BYTES);
        requireWithin("frame-size", frameSize.toBytes(), Negentropy.MIN_FRAME_SIZE_LIMIT, maxFrameSize.toBytes());
        requireWithin(
                "protocol-message", protocolMessage.toBytes(), Negentropy.MIN_FRAME_SIZE_LIMIT, MAX_IN_MEMORY_BYTES);
        requireWithin("request-body", requestBody.toBytes(), 1, Long.MAX_VALUE);
        requireWithin("response-body", responseBody.toBytes(), 1, Long.MAX_VALUE);
        requireWithin("payload", payload.toBytes(), 0, MAX_IN_MEMORY_BYTES);
        requireWithin("sessions", sessions, 1, Integer.MAX_VALUE);
        requireWithin("session-idle", sessionIdle.toMillis(), 1, Long.MAX_VALUE);
        requireWithin(
                "index-memory",
                parseShareOfHeap("index-memory", indexMemory),
                1,
                Runtime.getRuntime().maxMemory());
        requireWithin("stall", stall.toMillis(), 1, Long.MAX_VALUE);
        requireWithin("unsent", unsent.toBytes(), 1, Long.MAX_VALUE);
        requireWithin("socket-memory", parseShareOfHeap("socket-memory", socketMemory), 1, Long.MAX_VALUE);
        requireWithin("socket-idle", socketIdle.toMillis(), 3, Long.MAX_VALUE);
        requireWithin("temporary-disk", temporaryDisk.toBytes(), 1, Long.MAX_VALUE);
        requireWithin("feeds", feeds, 1, Integer.MAX_VALUE);
    }

    public Limit maxFrameSizeLimit() {
        return new Limit(maxFrameSize.toBytes(), PREFIX + "max-frame-size");
    }

    public Limit protocolMessageLimit() {
        return new Limit(protocolMessage.toBytes(), PREFIX + "protocol-message");
    }

    public Limit requestBodyLimit() {
        return new Limit(requestBody.toBytes(), PREFIX + "request-body");
    }

    public Limit responseBodyLimit() {
        return new Limit(responseBody.toBytes(), PREFIX + "response-body");
    }

    public Limit payloadLimit() {
        return new Limit(payload.toBytes(), PREFIX + "payload");
    }

    public Limit sessionLimit() {
        return new Limit(sessions, PREFIX + "sessions");
    }

    public Limit indexMemoryLimit() {
        return new Limit(parseShareOfHeap("index-memory", indexMemory), PREFIX + "index-memory");
    }

    /** It is raised until a lone caller's share holds the largest request, as sent and inflated, and the largest response. */
    public Limit temporaryDiskLimit() {
        double oneRequest = 2.0 * requestBody.toBytes() + responseBody.toBytes();
        return new Limit(Math.max(temporaryDisk.toBytes(), (long) (2 * oneRequest)), PREFIX + "temporary-disk");
    }

    public Limit feedLimit() {
        return new Limit(feeds, PREFIX + "feeds");
    }

    public long socketMemoryBytes() {
        return parseShareOfHeap("socket-memory", socketMemory);
    }

    private static long parseShareOfHeap(String name, String text) {
        try {
            return text.endsWith("%")
                    ? (long) (Runtime.getRuntime().maxMemory() * Double.parseDouble(text.replace("%", "")) / 100)
                    : DataSize.parse(text).toBytes();
        } catch (IllegalArgumentException e) {
            throw new IllegalArgumentException(PREFIX + name + " must be like 50% or 512MB, not " + text);
        }
    }

    private static void requireWithin(String name, long value, long min, long max) {
        if (value < min || value > max) {
            String range = max == Long.MAX_VALUE ? "at least " + min : "from " + min + " to " + max;
            throw new IllegalArgumentException(PREFIX + name + " must be " + range + ", not " + value);
        }
    }
}
