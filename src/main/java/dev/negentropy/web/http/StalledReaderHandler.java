package dev.negentropy.web.http;

import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelHandlerContext;
import io.netty.handler.timeout.IdleStateEvent;
import io.netty.handler.timeout.IdleStateHandler;
import java.time.Duration;
import java.util.concurrent.TimeUnit;

/** Disconnects a client that has stopped reading its response. One that reads slowly stays connected. */
final class StalledReaderHandler extends IdleStateHandler {

    StalledReaderHandler(Duration stall) {
        // The first idle event ignores progress within one large write, so this waits for two events of half the time
        // each.
        super(true, 0, stall.toNanos() / 2, 0, TimeUnit.NANOSECONDS);
    }

    @Override
    protected void channelIdle(ChannelHandlerContext context, IdleStateEvent event) {
        if (!event.isFirst() && !context.channel().isWritable()) {
            context.close().addListener(ChannelFutureListener.FIRE_EXCEPTION_ON_FAILURE);
        }
    }
}
