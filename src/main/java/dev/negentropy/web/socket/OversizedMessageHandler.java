package dev.negentropy.web.socket;

import io.netty.channel.ChannelDuplexHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelPromise;
import io.netty.handler.codec.http.websocketx.CloseWebSocketFrame;
import io.netty.handler.codec.http.websocketx.WebSocketCloseStatus;
import io.netty.util.ReferenceCountUtil;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

/**
 * Ensures that a client whose message is too large receives the close reason. The decoder would send its own reason and
 * close at once: with the rest of the message unread, that resets the connection and loses the reason.
 */
@SuppressWarnings("FutureReturnValueIgnored") // Each future is the promise that the caller holds.
final class OversizedMessageHandler extends ChannelDuplexHandler {
    private static final Duration LINGER_TIME = Duration.ofSeconds(2);

    private final Supplier<String> reason;
    private boolean refused;

    OversizedMessageHandler(Supplier<String> reason) {
        this.reason = reason;
    }

    @Override
    public void write(ChannelHandlerContext context, Object message, ChannelPromise promise) {
        if (message instanceof CloseWebSocketFrame close
                && close.statusCode() == WebSocketCloseStatus.MESSAGE_TOO_BIG.code()) {
            refused = true;
            context.write(new CloseWebSocketFrame(close.statusCode(), reason.get()), promise);
            close.release();
        } else {
            context.write(message, promise);
        }
    }

    @Override
    public void channelRead(ChannelHandlerContext context, Object input) {
        if (refused) {
            ReferenceCountUtil.release(input);
            context.read();
        } else {
            context.fireChannelRead(input);
        }
    }

    @Override
    public void close(ChannelHandlerContext context, ChannelPromise promise) {
        if (refused && context.channel().isActive()) {
            context.read();
            context.executor().schedule(() -> context.close(promise), LINGER_TIME.toMillis(), TimeUnit.MILLISECONDS);
        } else {
            context.close(promise);
        }
    }
}
