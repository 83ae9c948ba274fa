package dev.negentropy.client;

import dev.negentropy.client.http.Transport;
import dev.negentropy.index.TimeWindow;
import dev.negentropy.sync.side.Party;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.ProtocolException;
import java.net.http.WebSocket;
import java.net.http.WebSocketHandshakeException;
import java.nio.ByteBuffer;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/** A set's WebSocket, which is one session on one snapshot. It carries one message at a time, and never blocks. */
// Every way for a stage to fail ends in a reply that fails.
@SuppressWarnings("FutureReturnValueIgnored")
final class SetSocket implements WebSocket.Listener, AutoCloseable {

    private final Transport transport;
    private final CompletableFuture<WebSocket> opened = new CompletableFuture<>();
    private final CompletableFuture<Throwable> ended = new CompletableFuture<>();
    private final ByteArrayOutputStream partial = new ByteArrayOutputStream();
    private volatile CompletableFuture<?> sending = opened;
    private volatile CompletableFuture<byte[]> reply = new CompletableFuture<>();

    private SetSocket(Transport transport) {
        this.transport = transport;
    }

    /** Starts to connect. A failure to do so shows in the first exchange. */
    static SetSocket open(Transport transport, TimeWindow window) {
        return open(
                transport,
                "/socket?since=" + Long.toUnsignedString(window.since()) + "&until="
                        + Long.toUnsignedString(window.until()));
    }

    static SetSocket open(Transport transport, String route) {
        SetSocket socket = new SetSocket(transport);
        transport.openSocket(route, socket).whenComplete((connected, failure) -> {
            if (failure != null) {
                socket.fail(failure);
            }
        });
        return socket;
    }

    /** Returns a responder that waits for each reply, and counts the traffic. */
    Party.Remote asParty() {
        return new Party.Remote() {
            @Override
            public byte[] respond(byte[] message) throws IOException {
                byte[] answer = transport.await(exchange(message));
                transport.traffic().transferred(message.length, answer.length);
                transport.traffic().roundEnded();
                return answer;
            }

            @Override
            public void close() {
                SetSocket.this.close();
            }
        };
    }

    /** Sends a message. The result is its reply, or fails with an {@link IOException}. */
    CompletableFuture<byte[]> exchange(byte[] message) {
        CompletableFuture<byte[]> next = new CompletableFuture<>();
        reply = next;
        if (ended.isDone()) {
            next.completeExceptionally(ended.join());
        }
        // A send that fails is not reported: the close that caused it tells more, and if none comes, time runs out.
        sending = sending.thenCompose(sent -> opened.join().sendBinary(ByteBuffer.wrap(message), true));
        next.copy().orTimeout(timeoutMillis(), TimeUnit.MILLISECONDS).whenCompleteAsync((answered, failure) -> {
            if (failure instanceof TimeoutException) {
                fail(transport.timedOut());
            }
        });
        return next;
    }

    @Override
    public void close() {
        fail(new IOException("The socket was closed"));
        opened.thenAccept(socket -> socket.sendClose(WebSocket.NORMAL_CLOSURE, "")
                .orTimeout(timeoutMillis(), TimeUnit.MILLISECONDS)
                .whenComplete((closed, ignored) -> socket.abort()));
    }

    @Override
    public void onOpen(WebSocket socket) {
        opened.complete(socket);
        socket.request(1);
    }

    @Override
    public @Nullable CompletionStage<?> onBinary(WebSocket socket, ByteBuffer data, boolean last) {
        int longest = transport.bounds().bodyBytes();
        if (data.remaining() > longest - partial.size()) {
            fail(new ProtocolException("A reply is over " + longest + " bytes long"));
            return null;
        }
        byte[] part = new byte[data.remaining()];
        data.get(part);
        partial.writeBytes(part);
        if (last) {
            byte[] whole = partial.toByteArray();
            partial.reset();
            reply.complete(whole);
        }
        socket.request(1);
        return null;
    }

    @Override
    public @Nullable CompletionStage<?> onClose(WebSocket socket, int status, String reason) {
        fail(RefusedException.ofClose(status, reason));
        return null;
    }

    @Override
    public void onError(WebSocket socket, Throwable failure) {
        fail(failure);
    }

    private void fail(Throwable failure) {
        Throwable cause =
                failure instanceof CompletionException && failure.getCause() != null ? failure.getCause() : failure;
        ended.complete(
                cause instanceof WebSocketHandshakeException handshake
                        ? RefusedException.ofHandshake(handshake)
                        : cause);
        reply.completeExceptionally(ended.join());
    }

    private long timeoutMillis() {
        return transport.bounds().answer().toMillis();
    }
}
