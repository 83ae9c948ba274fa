package dev.negentropy.bench.support;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.netty.bootstrap.Bootstrap;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.nio.NioSocketChannel;
import io.netty.handler.codec.http.HttpClientCodec;
import io.netty.handler.codec.http.HttpObjectAggregator;
import io.netty.handler.codec.http.websocketx.BinaryWebSocketFrame;
import io.netty.handler.codec.http.websocketx.CloseWebSocketFrame;
import io.netty.handler.codec.http.websocketx.TextWebSocketFrame;
import io.netty.handler.codec.http.websocketx.WebSocketClientProtocolConfig;
import io.netty.handler.codec.http.websocketx.WebSocketClientProtocolHandler;
import io.netty.handler.codec.http.websocketx.WebSocketClientProtocolHandler.ClientHandshakeStateEvent;
import io.netty.handler.codec.http.websocketx.WebSocketFrame;
import io.netty.handler.codec.http.websocketx.WebSocketFrameAggregator;
import io.netty.handler.ssl.SslContextBuilder;
import io.netty.util.ResourceLeakDetector;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.net.URI;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import javax.net.ssl.SSLException;

/** A WebSocket for one blocking caller. It costs little, since it shares the machine with what it measures. */
public final class Link implements AutoCloseable {
    private static final int LARGEST_MESSAGE = 64 << 20;
    private static final Duration PATIENCE = Duration.ofMinutes(2);
    private static final EventLoopGroup LOOP =
            new MultiThreadIoEventLoopGroup(1, new DefaultThreadFactory("link", true), NioIoHandler.newFactory());

    /** Messages, and after the last one why there are no more. */
    private final BlockingQueue<Object> inbox = new LinkedBlockingQueue<>();

    private final CompletableFuture<Void> opened = new CompletableFuture<>();
    private final Channel channel;

    /** The other side has closed the socket. The message is its status and reason, if it gave them. */
    public static final class Closed extends RuntimeException {
        private Closed(String reason) {
            super(reason);
        }
    }

    static {
        ResourceLeakDetector.setLevel(ResourceLeakDetector.Level.DISABLED);
    }

    public Link(URI url) {
        boolean secure = url.getScheme().equals("wss");
        int port = url.getPort() >= 0 ? url.getPort() : secure ? 443 : 80;
        this.channel = new Bootstrap()
                .group(LOOP)
                .channel(NioSocketChannel.class)
                .handler(new ChannelInitializer<>() {
                    @Override
                    protected void initChannel(Channel fresh) throws SSLException {
                        if (secure) {
                            fresh.pipeline()
                                    .addLast(SslContextBuilder.forClient()
                                            .build()
                                            .newHandler(fresh.alloc(), url.getHost(), port));
                        }
                        fresh.pipeline()
                                .addLast(
                                        new HttpClientCodec(),
                                        new HttpObjectAggregator(1 << 16),
                                        protocol(url),
                                        new WebSocketFrameAggregator(LARGEST_MESSAGE),
                                        new Receiver());
                    }
                })
                .connect(url.getHost(), port)
                .syncUninterruptibly()
                .channel();
        opened.join();
    }

    /** Sends text messages with one flush. */
    public void send(List<byte[]> texts) {
        channel.eventLoop().execute(() -> {
            texts.forEach(text -> write(new TextWebSocketFrame(Unpooled.wrappedBuffer(text))));
            channel.flush();
        });
    }

    public void send(String text) {
        send(List.of(text.getBytes(UTF_8)));
    }

    /** Sends the first part of a text message. */
    public void begin(byte[] part) {
        write(new TextWebSocketFrame(false, 0, Unpooled.wrappedBuffer(part)));
        channel.flush();
    }

    /** Sends a binary message, and returns the next that comes. */
    public byte[] exchange(byte[] message) {
        write(new BinaryWebSocketFrame(Unpooled.wrappedBuffer(message)));
        channel.flush();
        return receive();
    }

    public byte[] receive() {
        try {
            Object next = inbox.poll(PATIENCE.toSeconds(), TimeUnit.SECONDS);
            if (next instanceof byte[] message) {
                return message;
            }
            throw next == null
                    ? new IllegalStateException("Nothing came for " + PATIENCE.toSeconds() + " s")
                    : new Closed(next.toString());
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new IllegalStateException(e);
        }
    }

    public boolean hasMessage() {
        return !inbox.isEmpty();
    }

    /** Leaves all that comes from now on in the network, pings included. */
    public void stopReading() {
        channel.config().setAutoRead(false);
    }

    @Override
    public void close() {
        channel.close().syncUninterruptibly();
    }

    private void write(WebSocketFrame frame) {
        channel.write(frame).addListener(ChannelFutureListener.FIRE_EXCEPTION_ON_FAILURE);
    }

    private static WebSocketClientProtocolHandler protocol(URI url) {
        return new WebSocketClientProtocolHandler(WebSocketClientProtocolConfig.newBuilder()
                .webSocketUri(url)
                .maxFramePayloadLength(LARGEST_MESSAGE)
                .handleCloseFrames(false)
                // Closing drops the connection, and waits for no handshake.
                .sendCloseFrame(null)
                .withUTF8Validator(false)
                .handshakeTimeoutMillis(PATIENCE.toMillis())
                .build());
    }

    private final class Receiver extends SimpleChannelInboundHandler<WebSocketFrame> {
        @Override
        protected void channelRead0(ChannelHandlerContext context, WebSocketFrame frame) {
            inbox.add(
                    frame instanceof CloseWebSocketFrame close
                            ? close.statusCode() + " " + close.reasonText()
                            : ByteBufUtil.getBytes(frame.content()));
        }

        @Override
        public void userEventTriggered(ChannelHandlerContext context, Object event) {
            if (event == ClientHandshakeStateEvent.HANDSHAKE_COMPLETE) {
                opened.complete(null);
            }
        }

        @Override
        public void exceptionCaught(ChannelHandlerContext context, Throwable error) {
            opened.completeExceptionally(error);
        }

        @Override
        public void channelInactive(ChannelHandlerContext context) {
            opened.completeExceptionally(new Closed("The handshake was not answered"));
            inbox.add("The connection was closed");
        }
    }
}
