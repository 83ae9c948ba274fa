package dev.negentropy.web.socket;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.negentropy.access.Refusal;
import dev.negentropy.access.limits.Limit;
import dev.negentropy.access.limits.Limits;
import dev.negentropy.relay.connection.Outbox;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelPipeline;
import io.netty.handler.codec.PrematureChannelClosureException;
import io.netty.handler.codec.TooLongFrameException;
import io.netty.handler.codec.http.websocketx.BinaryWebSocketFrame;
import io.netty.handler.codec.http.websocketx.CorruptedWebSocketFrameException;
import io.netty.handler.codec.http.websocketx.PingWebSocketFrame;
import io.netty.handler.codec.http.websocketx.WebSocketCloseStatus;
import io.netty.handler.codec.http.websocketx.WebSocketFrameEncoder;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Predicate;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.netty.Connection;
import reactor.netty.channel.AbortedException;
import reactor.netty.http.websocket.WebsocketInbound;
import reactor.netty.http.websocket.WebsocketOutbound;

/** One open WebSocket, read and written in whole messages. */
public final class MessageSocket {

    /** A close frame has room for this many bytes of reason. */
    private static final int MAX_REASON_LENGTH = 123;

    private static final int PINGS_PER_IDLE_TIME = 3;

    private final WebsocketOutbound outbound;
    private final Channel channel;
    private final SocketMemory.Share memory;
    private final SocketInbox inbox;
    private final Limit messageLimit;
    private final Limits limits;
    private final boolean compressed;

    /** Completes when no more messages are to be read. */
    private final Mono<Void> stopReading;

    private final AtomicInteger unansweredPings = new AtomicInteger();

    /** Call this on the socket's event loop, before any frame has been read. */
    MessageSocket(
            WebsocketInbound inbound,
            WebsocketOutbound outbound,
            SocketMemory allSockets,
            Limit messageLimit,
            Limits limits,
            boolean compressed,
            Mono<Void> stopReading) {
        this.compressed = compressed;
        this.stopReading = stopReading;
        this.outbound = outbound;
        this.messageLimit = messageLimit;
        this.limits = limits;
        this.channel = ((Connection) inbound).channel();
        this.memory = allSockets.open(channel);
        ChannelPipeline pipeline = channel.pipeline();
        pipeline.addAfter(
                pipeline.context(WebSocketFrameEncoder.class).name(),
                null,
                new OversizedMessageHandler(() -> reasonOf(tooLarge())));
        this.inbox = new SocketInbox(inbound, memory, messageLimit, compressed, () -> unansweredPings.set(0));
    }

    /** Emits off the event loop, on a thread that is suitable for CPU-bound work, as {@link #textMessages} does. */
    public Flux<byte[]> binaryMessages() {
        return inbox.messages(false, message -> false)
                .takeUntilOther(stopReading)
                .map(alone -> alone.get(0));
    }

    /** Emits each message alone, except that consecutive ones which pass a test, and have arrived, come in a batch. */
    public Flux<List<byte[]>> textMessages(Predicate<byte[]> mayBatch) {
        return inbox.messages(true, mayBatch).takeUntilOther(stopReading);
    }

    public Outbox outbox() {
        return new SocketOutbox(channel, memory, limits.unsent().toBytes(), compressed);
    }

    /** Pings the client, and fails when it has sent nothing for too long. */
    Mono<Void> keepAlive() {
        Duration idle = limits.socketIdle();
        return Flux.interval(idle.dividedBy(PINGS_PER_IDLE_TIME))
                .onBackpressureDrop()
                .doOnNext(tick -> {
                    if (unansweredPings.incrementAndGet() > PINGS_PER_IDLE_TIME) {
                        throw new Refusal(
                                Refusal.Code.REQUEST_TIMEOUT,
                                "Nothing came for " + idle.toSeconds() + " s (negentropy.limits.socket-idle)");
                    }
                    channel.writeAndFlush(new PingWebSocketFrame()).addListener(ChannelFutureListener.CLOSE_ON_FAILURE);
                })
                .then();
    }

    /** Completes when the message has been written to the network. */
    public Mono<Void> send(byte[] message) {
        return outbound.sendObject(new BinaryWebSocketFrame(Unpooled.wrappedBuffer(message)))
                .then();
    }

    Mono<Void> closeForRestart() {
        return outbound.sendClose(WebSocketCloseStatus.SERVICE_RESTART.code(), "The service is stopping");
    }

    Mono<Void> closeFor(Throwable error) {
        if (error instanceof AbortedException
                || error instanceof IOException
                || error instanceof PrematureChannelClosureException
                || error instanceof CorruptedWebSocketFrameException) {
            return Mono.empty();
        }
        Refusal refusal = error instanceof TooLongFrameException ? tooLarge() : Refusal.of(error);
        return outbound.sendClose(statusOf(refusal.code()).code(), reasonOf(refusal));
    }

    private Refusal tooLarge() {
        return messageLimit.exceeded(Refusal.Code.TOO_LARGE, "The message's size in bytes");
    }

    private static WebSocketCloseStatus statusOf(Refusal.Code code) {
        return switch (code) {
            case UNSUPPORTED_MEDIA_TYPE -> WebSocketCloseStatus.INVALID_MESSAGE_TYPE;
            case INVALID_MESSAGE -> WebSocketCloseStatus.INVALID_PAYLOAD_DATA;
            case TOO_LARGE -> WebSocketCloseStatus.MESSAGE_TOO_BIG;
            case INTERNAL_ERROR -> WebSocketCloseStatus.INTERNAL_SERVER_ERROR;
            case TOO_MANY_SESSIONS, RATE_LIMITED, INDEX_MEMORY_BUSY, DATABASE_UNAVAILABLE ->
                WebSocketCloseStatus.TRY_AGAIN_LATER;
            default -> WebSocketCloseStatus.POLICY_VIOLATION;
        };
    }

    /** Cuts between characters, since a reason that is not valid UTF-8 is itself an error. */
    private static String reasonOf(Refusal refusal) {
        String reason = refusal.code().text() + ": " + refusal.reason();
        CharBuffer chars = CharBuffer.wrap(reason);
        UTF_8.newEncoder().encode(chars, ByteBuffer.allocate(MAX_REASON_LENGTH), true);
        return reason.substring(0, chars.position());
    }
}
