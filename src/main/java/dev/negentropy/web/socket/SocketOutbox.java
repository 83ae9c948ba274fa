package dev.negentropy.web.socket;

import dev.negentropy.relay.connection.Outbox;
import io.netty.channel.Channel;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;
import reactor.core.scheduler.Schedulers;

/** Queues text messages from any thread, and writes each batch with one flush. */
final class SocketOutbox implements Outbox {

    /** What a queued message costs besides its text. */
    private static final int OVERHEAD_BYTES = 128;

    /** Messages share a network buffer until it has this size. */
    private static final int BUFFER_BYTES = 32 * 1024;

    private final Channel channel;
    private final SocketMemory.Share memory;
    private final long limit;
    private final boolean compressed;

    /** Above this, senders that can wait do so. That leaves most of the limit to live events, which cannot wait. */
    private final long backpressureThreshold;

    private List<byte[]> queue = new ArrayList<>();
    private Sinks.@Nullable Empty<Void> capacityAvailable;
    private long unsent;
    private long pending;

    SocketOutbox(Channel channel, SocketMemory.Share memory, long limit, boolean compressed) {
        this.compressed = compressed;
        this.memory = memory;
        this.channel = channel;
        this.limit = limit;
        this.backpressureThreshold = limit / 16;
    }

    @Override
    public synchronized void post(byte[] message) {
        unsent += cost(message);
        count(cost(message));
        // Once a message has been dropped no later one may be sent, or the client would not know that it missed one.
        if (memory.isConnected()) {
            queue.add(message);
            if (queue.size() == 1) {
                channel.eventLoop().execute(this::drain);
            }
        }
    }

    @Override
    public synchronized void addPending(long bytes) {
        pending += bytes;
        count(bytes);
    }

    @Override
    public void addRetained(long bytes) {
        memory.add(bytes);
    }

    @Override
    public synchronized Mono<Void> awaitCapacity() {
        if (unsent <= backpressureThreshold) {
            return Mono.empty();
        }
        if (capacityAvailable == null) {
            capacityAvailable = Sinks.empty();
        }
        return capacityAvailable.asMono().publishOn(Schedulers.parallel());
    }

    private void count(long bytes) {
        memory.add(bytes);
        if (unsent + pending > limit && memory.isConnected()) {
            memory.disconnect();
        }
    }

    private void drain() {
        List<byte[]> messages;
        synchronized (this) {
            messages = queue;
            queue = new ArrayList<>();
        }
        for (int next = 0; next < messages.size(); ) {
            int first = next;
            long bytes = 0;
            while (next < messages.size() && bytes < BUFFER_BYTES) {
                bytes += cost(messages.get(next++));
            }
            write(messages.subList(first, next), bytes);
        }
        channel.flush();
    }

    private void write(List<byte[]> messages, long cost) {
        channel.write(TextFrames.encode(messages, compressed, channel.alloc())).addListener(written -> sent(cost));
    }

    private void sent(long bytes) {
        memory.add(-bytes);
        Sinks.Empty<Void> waiting;
        synchronized (this) {
            unsent -= bytes;
            if (capacityAvailable == null || unsent > backpressureThreshold) {
                return;
            }
            waiting = capacityAvailable;
            capacityAvailable = null;
        }
        waiting.emitEmpty(Sinks.EmitFailureHandler.FAIL_FAST);
    }

    private static long cost(byte[] message) {
        return (long) message.length + OVERHEAD_BYTES;
    }
}
