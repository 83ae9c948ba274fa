package dev.negentropy.web.socket;

import dev.negentropy.access.Refusal;
import dev.negentropy.access.limits.Limit;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelPipeline;
import io.netty.handler.codec.http.websocketx.BinaryWebSocketFrame;
import io.netty.handler.codec.http.websocketx.TextWebSocketFrame;
import io.netty.handler.codec.http.websocketx.WebSocketFrame;
import io.netty.handler.codec.http.websocketx.WebSocketFrameDecoder;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Subscription;
import reactor.core.publisher.BaseSubscriber;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Sinks;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;
import reactor.netty.Connection;
import reactor.netty.channel.AbortedException;
import reactor.netty.http.websocket.WebsocketInbound;
import reactor.util.concurrent.Queues;

/**
 * Reads messages ahead, so that many small ones are handed to another thread together. Above a number of bytes it stops
 * reading, which applies backpressure to the sender.
 *
 * <p>It never cancels its source, since that would close the socket at once and with no reason.
 */
final class SocketInbox {
    private static final int READ_AHEAD_BYTES = 128 * 1024;

    /** A batch ends at either limit. It keeps a thread for as long as its messages take. */
    private static final int BATCH_BYTES = 64 * 1024;

    private static final int BATCH_MESSAGES = 100;

    /** What a queued message costs besides its text. */
    private static final int OVERHEAD_BYTES = 32;

    /** Picks a thread for each task. A worker would stay on one thread, which other busy sockets might share. */
    private static final Scheduler ANY_THREAD =
            Schedulers.fromExecutor(task -> Schedulers.parallel().schedule(task));

    private final SocketMemory.Share memory;
    private final Limit messageLimit;
    private final boolean compressed;
    private final Queue<Received> queue = new ConcurrentLinkedQueue<>();
    private final Reader reader = new Reader();

    /** One signal for each message that is queued. */
    private final Sinks.Many<Boolean> arrivals = Sinks.many()
            .unicast()
            .onBackpressureBuffer(
                    Queues.<Boolean>unbounded(Queues.XS_BUFFER_SIZE).get());

    /** How many of the next signals are for messages that an earlier batch has taken. */
    private final AtomicInteger takenEarly = new AtomicInteger();

    private final AtomicLong unread = new AtomicLong();

    /** The size of what was inflated for the last batch. It counts as in use until the next is asked for. */
    private final AtomicLong inflated = new AtomicLong();

    // Accessed only on the event loop: the bytes received since the last complete message, and their buffer's size.
    private int partialBytes;
    private int partialCapacity;

    private static final class Received {

        final byte[] bytes;
        final boolean text;
        final boolean deflated;

        Received(byte[] bytes, boolean text, boolean deflated) {
            this.bytes = bytes;
            this.text = text;
            this.deflated = deflated;
        }
    }

    /**
     * Starts to read. Call this on the socket's event loop before any frame has arrived, or a fragment could pass for a
     * whole message.
     */
    SocketInbox(
            WebsocketInbound inbound,
            SocketMemory.Share memory,
            Limit messageLimit,
            boolean compressed,
            Runnable onFrame) {
        this.memory = memory;
        this.messageLimit = messageLimit;
        this.compressed = compressed;
        ChannelPipeline pipeline = ((Connection) inbound).channel().pipeline();
        pipeline.addBefore(pipeline.context(WebSocketFrameDecoder.class).name(), null, new ByteCounter());
        inbound.aggregateFrames(messageLimit.asInt())
                .receiveFrames()
                .doOnNext(frame -> onFrame.run())
                .filter(frame -> frame instanceof BinaryWebSocketFrame || frame instanceof TextWebSocketFrame)
                .subscribe(reader);
    }

    /** Emits off the event loop. Messages must be all text or all binary, and one of the other type is refused. */
    Flux<List<byte[]>> messages(boolean text, Predicate<byte[]> mayBatch) {
        return arrivals.asFlux()
                .publishOn(ANY_THREAD)
                .filter(arrival -> takenEarly.getAndUpdate(count -> Math.max(0, count - 1)) == 0)
                .map(arrival -> takeBatch(text, mayBatch))
                .doOnRequest(count -> releaseInflated());
    }

    private List<byte[]> takeBatch(boolean text, Predicate<byte[]> mayBatch) {
        releaseInflated();
        Received received = queue.remove();
        long cost = cost(received);
        try {
            byte[] first = contentOf(received, text);
            if (!mayBatch.test(first)) {
                return List.of(first);
            }
            List<byte[]> batch = new ArrayList<>(List.of(first));
            for (int bytes = first.length; bytes < BATCH_BYTES && batch.size() < BATCH_MESSAGES; ) {
                byte[] next = peek(text);
                if (next == null || !mayBatch.test(next)) {
                    break;
                }
                cost += cost(queue.remove());
                batch.add(next);
                bytes += next.length;
            }
            takenEarly.set(batch.size() - 1);
            return batch;
        } finally {
            reader.onConsumed(cost);
        }
    }

    /** A bad message is refused only in its own turn, so that those before it are answered. */
    private byte @Nullable [] peek(boolean text) {
        Received next = queue.peek();
        try {
            return next == null ? null : contentOf(next, text);
        } catch (Refusal later) {
            return null;
        }
    }

    private byte[] contentOf(Received message, boolean text) {
        if (message.text != text) {
            throw new Refusal(
                    Refusal.Code.UNSUPPORTED_MEDIA_TYPE,
                    text ? "Send messages as text, not binary" : "Send protocol messages as binary, not text");
        }
        return message.deflated
                ? MessageDeflate.inflate(message.bytes, messageLimit, this::countInflated)
                : message.bytes;
    }

    private void countInflated(int bytes) {
        memory.add(bytes);
        inflated.addAndGet(bytes);
        if (!memory.isConnected()) {
            throw new AbortedException("The socket was closed while its message was inflated");
        }
    }

    private void releaseInflated() {
        long bytes = inflated.getAndSet(0);
        if (bytes > 0) {
            memory.add(-bytes);
        }
    }

    private static long cost(Received message) {
        return (long) message.bytes.length + OVERHEAD_BYTES;
    }

    /**
     * Counts bytes as they arrive, since the decoder keeps them until their message is whole. Its buffer grows in
     * steps, and may be twice their size.
     */
    private final class ByteCounter extends ChannelInboundHandlerAdapter {
        @Override
        public void channelRead(ChannelHandlerContext context, Object input) {
            if (input instanceof ByteBuf bytes) {
                partialBytes += bytes.readableBytes();
                int capacity = context.alloc().calculateNewCapacity(partialBytes, Integer.MAX_VALUE);
                memory.add(capacity - partialCapacity);
                partialCapacity = capacity;
            }
            context.fireChannelRead(input);
        }
    }

    private final class Reader extends BaseSubscriber<WebSocketFrame> {
        @Override
        protected void hookOnSubscribe(Subscription source) {
            request(1);
        }

        @Override
        protected void hookOnNext(WebSocketFrame frame) {
            Received message = new Received(
                    ByteBufUtil.getBytes(frame.content()),
                    frame instanceof TextWebSocketFrame,
                    compressed && MessageDeflate.isDeflated(frame));
            memory.add(cost(message) - partialCapacity);
            partialBytes = 0;
            partialCapacity = 0;
            boolean belowLimit = unread.addAndGet(cost(message)) < READ_AHEAD_BYTES;
            queue.add(message);
            if (arrivals.tryEmitNext(true).isSuccess() && belowLimit) {
                request(1);
            }
        }

        @Override
        protected void hookOnError(Throwable error) {
            arrivals.tryEmitError(error);
        }

        @Override
        protected void hookOnComplete() {
            arrivals.tryEmitComplete();
        }

        /** Nothing is requested while the queue is full, so the call that brings it below the limit requests more. */
        void onConsumed(long cost) {
            memory.add(-cost);
            long left = unread.addAndGet(-cost);
            if (left < READ_AHEAD_BYTES && left + cost >= READ_AHEAD_BYTES) {
                request(1);
            }
        }
    }
}
