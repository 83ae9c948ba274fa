package dev.negentropy.web.socket;

import dev.negentropy.access.Refusal;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelPipeline;
import io.netty.handler.codec.http.websocketx.WebSocketFrame;
import io.netty.handler.codec.http.websocketx.WebSocketFrameDecoder;
import java.util.concurrent.atomic.AtomicLong;
import org.reactivestreams.Subscription;
import reactor.core.publisher.BaseSubscriber;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Sinks;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;
import reactor.util.concurrent.Queues;

/**
 * Reads messages ahead of their turn, so that many small ones cross to another thread together. Past a number of bytes
 * the rest stay in the network, which slows the sender.
 *
 * <p>It never cancels its source, since that would close the socket at once and with no reason.
 */
final class SocketInbox {
    private static final int READ_AHEAD_BYTES = 128 * 1024;

    /** What a queued message costs besides its text. */
    private static final int OVERHEAD_BYTES = 32;

    /** Picks a thread anew each time. A worker would keep to one, which might be that of every other busy socket. */
    private static final Scheduler ANY_THREAD =
            Schedulers.fromExecutor(task -> Schedulers.parallel().schedule(task));

    private final SocketMemory.Share memory;
    private final Sinks.Many<byte[]> queue = Sinks.many()
            .unicast()
            .onBackpressureBuffer(
                    Queues.<byte[]>unbounded(Queues.XS_BUFFER_SIZE).get());
    private final AtomicLong unread = new AtomicLong();

    // Only the event loop touches these: what has come since the last whole message, and the buffer that takes.
    private int partialBytes;
    private int partialCapacity;

    /** Call this on the socket's event loop, while it is open. */
    SocketInbox(ChannelPipeline pipeline, SocketMemory.Share memory) {
        this.memory = memory;
        pipeline.addBefore(pipeline.context(WebSocketFrameDecoder.class).name(), null, new Meter());
    }

    /** Emits on a thread that may do some computing. A message of another type is refused, with the given reason. */
    Flux<byte[]> messages(Flux<WebSocketFrame> frames, Class<? extends WebSocketFrame> expected, String otherwise) {
        return Flux.defer(() -> {
            Reader reader = frames.subscribeWith(new Reader(expected, otherwise));
            return queue.asFlux().publishOn(ANY_THREAD).doOnNext(reader::taken);
        });
    }

    private static long cost(byte[] message) {
        return (long) message.length + OVERHEAD_BYTES;
    }

    /**
     * Counts bytes as they arrive, since the decoder keeps them until their message is whole. Its buffer grows in
     * steps, and may be twice their size.
     */
    private final class Meter extends ChannelInboundHandlerAdapter {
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
        private final Class<? extends WebSocketFrame> expected;
        private final String otherwise;

        Reader(Class<? extends WebSocketFrame> expected, String otherwise) {
            this.expected = expected;
            this.otherwise = otherwise;
        }

        @Override
        protected void hookOnSubscribe(Subscription source) {
            request(1);
        }

        @Override
        protected void hookOnNext(WebSocketFrame frame) {
            if (!expected.isInstance(frame)) {
                hookOnError(new Refusal(Refusal.Code.UNSUPPORTED_MEDIA_TYPE, otherwise));
                return;
            }
            byte[] message = ByteBufUtil.getBytes(frame.content());
            memory.add(cost(message) - partialCapacity);
            partialBytes = 0;
            partialCapacity = 0;
            boolean hasRoom = unread.addAndGet(cost(message)) < READ_AHEAD_BYTES;
            if (queue.tryEmitNext(message).isSuccess() && hasRoom) {
                request(1);
            }
        }

        @Override
        protected void hookOnError(Throwable error) {
            queue.tryEmitError(error);
        }

        @Override
        protected void hookOnComplete() {
            queue.tryEmitComplete();
        }

        /** Nothing is asked for while the queue is full, so whoever takes it back below the limit asks. */
        void taken(byte[] message) {
            memory.add(-cost(message));
            long left = unread.addAndGet(-cost(message));
            if (left < READ_AHEAD_BYTES && left + cost(message) >= READ_AHEAD_BYTES) {
                request(1);
            }
        }
    }
}
