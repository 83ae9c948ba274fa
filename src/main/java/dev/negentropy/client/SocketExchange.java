package dev.negentropy.client;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import dev.negentropy.protocol.NegentropyException;
import dev.negentropy.protocol.Storage;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpTimeoutException;
import java.net.http.WebSocket;
import java.net.http.WebSocketHandshakeException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/** One exchange over a set's WebSocket. The JDK calls a listener one event at a time, which guards its state. */
// Every way for a stage to fail ends in the result.
@SuppressWarnings("FutureReturnValueIgnored")
final class SocketExchange implements WebSocket.Listener {

    /** The most that a service can be set to send. */
    private static final int LONGEST_REPLY = 256 << 20;

    private final Tally tally;
    private final Duration timeout;
    private final CompletableFuture<Difference> result = new CompletableFuture<>();
    private final ByteArrayOutputStream reply = new ByteArrayOutputStream();
    private CompletableFuture<?> sending = CompletableFuture.completedFuture(true);
    private CompletableFuture<Boolean> replied = new CompletableFuture<>();

    SocketExchange(Storage local, Duration timeout) {
        this.tally = new Tally(local);
        this.timeout = timeout;
    }

    CompletableFuture<Difference> start(WebSocket.Builder builder, URI url) {
        builder.connectTimeout(timeout).buildAsync(url, this).whenComplete((socket, failure) -> {
            if (failure != null) {
                fail(failure);
            }
        });
        return result;
    }

    @Override
    public void onOpen(WebSocket socket) {
        result.whenComplete((difference, failure) -> socket.sendClose(WebSocket.NORMAL_CLOSURE, "")
                .orTimeout(timeout.toMillis(), MILLISECONDS)
                .whenComplete((closed, ignored) -> socket.abort()));
        send(socket, tally.initiate());
        socket.request(1);
    }

    @Override
    public @Nullable CompletionStage<?> onBinary(WebSocket socket, ByteBuffer data, boolean last) {
        if (data.remaining() > LONGEST_REPLY - reply.size()) {
            fail(new IOException("A reply is over " + LONGEST_REPLY + " bytes long"));
            return null;
        }
        byte[] part = new byte[data.remaining()];
        data.get(part);
        reply.writeBytes(part);
        if (last && !result.isDone()) {
            replied.complete(true);
            tally.accept(reply.toByteArray())
                    .ifPresentOrElse(next -> send(socket, next), () -> result.complete(tally.difference()));
            reply.reset();
        }
        socket.request(1);
        return null;
    }

    @Override
    public @Nullable CompletionStage<?> onClose(WebSocket socket, int status, String reason) {
        fail(RefusedException.ofClose(status, reason));
        return null;
    }

    /** What the other methods throw arrives here too. */
    @Override
    public void onError(WebSocket socket, Throwable failure) {
        fail(failure);
    }

    private void send(WebSocket socket, byte[] message) {
        // A send that fails is not reported: the close that caused it tells more, and if none comes, time runs out.
        sending = sending.thenCompose(sent -> socket.sendBinary(ByteBuffer.wrap(message), true));
        replied = new CompletableFuture<>();
        replied.orTimeout(timeout.toMillis(), MILLISECONDS).whenCompleteAsync((done, late) -> {
            if (late != null) {
                fail(late);
            }
        });
    }

    private void fail(Throwable failure) {
        result.completeExceptionally(explain(failure));
    }

    private Throwable explain(Throwable failure) {
        if (failure instanceof CompletionException && failure.getCause() != null) {
            return explain(failure.getCause());
        }
        if (failure instanceof WebSocketHandshakeException handshake) {
            return RefusedException.ofHandshake(handshake);
        }
        if (failure instanceof TimeoutException) {
            return new HttpTimeoutException("No reply came within " + timeout.toMillis() + " ms");
        }
        return failure instanceof NegentropyException.BadMessage
                ? new IOException(failure.getMessage(), failure)
                : failure;
    }
}
