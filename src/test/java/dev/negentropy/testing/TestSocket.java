package dev.negentropy.testing;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.net.URI;
import java.net.http.WebSocket;
import java.nio.ByteBuffer;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;

/** A real WebSocket client, with blocking calls. */
public final class TestSocket implements WebSocket.Listener, AutoCloseable {

    private static final int PATIENCE_SECONDS = 20;

    private final BlockingQueue<byte[]> received = new LinkedBlockingQueue<>();
    private final ByteArrayOutputStream partial = new ByteArrayOutputStream();
    private final CompletableFuture<String> closed = new CompletableFuture<>();
    private final WebSocket socket;
    private volatile boolean reading = true;

    public TestSocket(Api api, String path, String... header) {
        WebSocket.Builder builder = Api.HTTP.newWebSocketBuilder();
        if (header.length > 0) {
            builder.header(header[0], header[1]);
        }
        if (api.token() != null) {
            builder.header("Authorization", "Bearer " + api.token());
        }
        socket = builder.buildAsync(URI.create("ws://127.0.0.1:" + api.port() + path), this)
                .join();
    }

    /** Stops taking messages from the network after the next one. */
    public void pause() {
        reading = false;
    }

    /** Tells whether the server has sent a message or closed the socket. */
    public boolean hasSpoken() {
        return !received.isEmpty() || !isOpen();
    }

    public boolean isOpen() {
        return !closed.isDone();
    }

    public WebSocket raw() {
        return socket;
    }

    public void send(byte[] message) {
        socket.sendBinary(ByteBuffer.wrap(message), true).join();
    }

    public void send(String text) {
        socket.sendText(text, true).join();
    }

    public byte[] receive() {
        try {
            byte[] message = received.poll(PATIENCE_SECONDS, TimeUnit.SECONDS);
            assertThat(message)
                    .as(() -> "a message; the socket is " + closed.getNow("open"))
                    .isNotNull();
            return message;
        } catch (InterruptedException e) {
            throw new IllegalStateException(e);
        }
    }

    public byte[] exchange(byte[] message) {
        send(message);
        return receive();
    }

    /** Waits for the server to close the socket, and returns the status and the reason. */
    public String closure() {
        return closed.copy().orTimeout(PATIENCE_SECONDS, TimeUnit.SECONDS).join();
    }

    @Override
    public CompletionStage<?> onBinary(WebSocket from, ByteBuffer data, boolean last) {
        byte[] bytes = new byte[data.remaining()];
        data.get(bytes);
        return onPart(from, bytes, last);
    }

    @Override
    public CompletionStage<?> onText(WebSocket from, CharSequence data, boolean last) {
        return onPart(from, data.toString().getBytes(UTF_8), last);
    }

    @Override
    public CompletionStage<?> onClose(WebSocket from, int status, String reason) {
        closed.complete(status + " " + reason);
        return null;
    }

    @Override
    public void onError(WebSocket from, Throwable error) {
        closed.complete("broken: " + error);
    }

    @Override
    public void close() {
        socket.abort();
    }

    private CompletionStage<?> onPart(WebSocket from, byte[] bytes, boolean last) {
        partial.writeBytes(bytes);
        if (last) {
            received.add(partial.toByteArray());
            partial.reset();
        }
        if (reading) {
            from.request(1);
        }
        return null;
    }
}
