package dev.negentropy.peers.transport;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.negentropy.access.Refusal;
import dev.negentropy.peers.runs.PeerFailure;
import dev.negentropy.peers.runs.RunContext;
import dev.negentropy.peers.runs.RunCounter;
import java.io.ByteArrayOutputStream;
import java.net.http.WebSocket;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/** A WebSocket to a peer, for one thread that blocks. Its read and write buffers are bounded, and the sender waits when one is full. */
public final class PeerSocket implements WebSocket.Listener, AutoCloseable {

    private static final int READ_AHEAD_BYTES = 4 << 20;

    /** A peer may not read until we have read its earlier answers, so waiting for each write could block both. */
    private static final int WRITE_AHEAD_BYTES = 1 << 20;

    /** The memory that a queued message takes besides its bytes. */
    private static final int OVERHEAD_BYTES = 64;

    private final RunContext run;
    private final ByteArrayOutputStream partial = new ByteArrayOutputStream();
    private final Deque<byte[]> inbox = new ArrayDeque<>();
    private CompletableFuture<Boolean> arrival = new CompletableFuture<>();
    private @Nullable WebSocket socket;
    private @Nullable PeerFailure closeReason;
    private long queuedBytes;
    private boolean paused;

    // Only the thread that sends touches these.
    private CompletableFuture<?> sending = CompletableFuture.completedFuture(true);
    private long unsentBytes;

    PeerSocket(RunContext run) {
        this.run = run;
    }

    public void sendText(byte[] json) {
        write(json.length, to -> to.sendText(new String(json, UTF_8), true));
    }

    /** Waits for the next message. */
    public byte[] receive(Supplier<String> awaited) {
        run.await(readable().copy(), awaited);
        return requireNonNull(poll());
    }

    /** Completes when {@link #poll} has a message or a failure to give. */
    public synchronized CompletableFuture<Boolean> readable() {
        if (inbox.isEmpty() && closeReason == null && arrival.isDone()) {
            arrival = new CompletableFuture<>();
        }
        return arrival;
    }

    /** Returns the next message if one has arrived. After the last, it throws the reason why there are no more. */
    public synchronized byte @Nullable [] poll() {
        byte[] message = inbox.poll();
        if (message == null) {
            if (closeReason != null) {
                throw closeReason;
            }
            return null;
        }
        queuedBytes -= message.length + OVERHEAD_BYTES;
        if (paused && queuedBytes < READ_AHEAD_BYTES) {
            paused = false;
            requireNonNull(socket).request(1);
        }
        run.report().count(RunCounter.BYTES_IN, message.length);
        return message;
    }

    @Override
    public synchronized void close() {
        fail(PeerFailure.transientFailure("The socket was closed"));
        WebSocket closing = socket;
        if (closing != null) {
            Mono.fromFuture(closing.sendClose(WebSocket.NORMAL_CLOSURE, ""))
                    .timeout(Duration.ofSeconds(1))
                    .onErrorComplete()
                    .doFinally(signal -> closing.abort())
                    .subscribe();
        }
    }

    @Override
    public synchronized void onOpen(WebSocket opened) {
        socket = opened;
        if (closeReason == null) {
            opened.request(1);
        } else {
            opened.abort();
        }
    }

    @Override
    public @Nullable CompletionStage<?> onText(WebSocket from, CharSequence text, boolean last) {
        return onPart(from, text.toString().getBytes(UTF_8), last);
    }

    @Override
    public @Nullable CompletionStage<?> onBinary(WebSocket from, ByteBuffer data, boolean last) {
        byte[] bytes = new byte[data.remaining()];
        data.get(bytes);
        return onPart(from, bytes, last);
    }

    @Override
    public @Nullable CompletionStage<?> onClose(WebSocket from, int status, String reason) {
        String text = "The peer closed the socket with " + status + " " + PeerFailure.sanitize(reason);
        fail(status == PeerFailure.POLICY_VIOLATION ? PeerFailure.permanent(text) : PeerFailure.transientFailure(text));
        return null;
    }

    @Override
    public void onError(WebSocket from, Throwable error) {
        fail(PeerFailure.transientFailure("The connection broke: " + Refusal.quote(error.toString())));
    }

    private synchronized @Nullable CompletionStage<?> onPart(WebSocket from, byte[] bytes, boolean last) {
        if (bytes.length > PeerHttpClient.MAX_MESSAGE_BYTES - partial.size()) {
            fail(PeerFailure.permanent(
                    "The peer sent a message of over " + PeerHttpClient.MAX_MESSAGE_BYTES + " bytes"));
            from.abort();
            return null;
        }
        partial.writeBytes(bytes);
        if (last) {
            inbox.add(partial.toByteArray());
            queuedBytes += partial.size() + OVERHEAD_BYTES;
            partial.reset();
            arrival.complete(true);
        }
        paused = queuedBytes >= READ_AHEAD_BYTES;
        if (!paused) {
            from.request(1);
        }
        return null;
    }

    private synchronized void fail(PeerFailure reason) {
        if (closeReason == null) {
            closeReason = reason;
        }
        arrival.complete(true);
    }

    private synchronized WebSocket requireOpen() {
        run.cancellation().check();
        if (closeReason != null) {
            throw closeReason;
        }
        return requireNonNull(socket);
    }

    private void write(int bytes, Function<WebSocket, CompletableFuture<WebSocket>> message) {
        WebSocket to = requireOpen();
        unsentBytes = sending.isDone() ? bytes : unsentBytes + bytes;
        sending = sending.thenCompose(sent -> message.apply(to));
        if (unsentBytes > WRITE_AHEAD_BYTES || sending.isCompletedExceptionally()) {
            awaitSent();
        }
        run.report().count(RunCounter.BYTES_OUT, bytes);
    }

    private void awaitSent() {
        try {
            run.await(sending, () -> "it has stopped reading");
        } catch (PeerFailure failure) {
            // If the peer has closed the socket, its reason says more than the failed write.
            requireOpen();
            throw failure;
        }
    }
}
