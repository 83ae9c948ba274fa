package dev.negentropy.peers;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.negentropy.access.Refusal;
import java.io.ByteArrayOutputStream;
import java.net.http.WebSocket;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/** A WebSocket to a peer, for one thread that blocks. It reads ahead only so far, and then the peer must wait. */
final class PeerSocket implements WebSocket.Listener, AutoCloseable {

    private static final int READ_AHEAD_BYTES = 4 << 20;

    /** What a waiting message costs besides its bytes. */
    private static final int OVERHEAD_BYTES = 64;

    private static final int POLICY_VIOLATION = 1008;

    private final Job job;
    private final ByteArrayOutputStream partial = new ByteArrayOutputStream();
    private final Deque<byte[]> inbox = new ArrayDeque<>();
    private CompletableFuture<Boolean> arrival = new CompletableFuture<>();
    private @Nullable WebSocket socket;
    private @Nullable PeerFailure end;
    private long waitingBytes;
    private boolean paused;

    PeerSocket(Job job) {
        this.job = job;
    }

    void send(byte[] binary) {
        sent(open().sendBinary(ByteBuffer.wrap(binary), true), binary.length);
    }

    void sendText(byte[] json) {
        sent(open().sendText(new String(json, UTF_8), true), json.length);
    }

    /** Waits for the next message. */
    byte[] receive(Supplier<String> awaited) {
        job.await(readable().copy(), awaited);
        return requireNonNull(poll());
    }

    /** Completes when {@link #poll} has a message or a failure to give. */
    synchronized CompletableFuture<Boolean> readable() {
        if (inbox.isEmpty() && end == null && arrival.isDone()) {
            arrival = new CompletableFuture<>();
        }
        return arrival;
    }

    /** Returns the next message if one has come. After the last, it throws the reason why there are no more. */
    synchronized byte @Nullable [] poll() {
        byte[] message = inbox.poll();
        if (message == null) {
            if (end != null) {
                throw end;
            }
            return null;
        }
        waitingBytes -= message.length + OVERHEAD_BYTES;
        if (paused && waitingBytes < READ_AHEAD_BYTES) {
            paused = false;
            requireNonNull(socket).request(1);
        }
        job.count(Count.BYTES_IN, message.length);
        return message;
    }

    @Override
    public synchronized void close() {
        ended(PeerFailure.passing("The socket was closed"));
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
        if (end == null) {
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
        String text = "The peer closed the socket with " + status + " " + Wire.printable(reason);
        ended(status == POLICY_VIOLATION ? PeerFailure.lasting(text) : PeerFailure.passing(text));
        return null;
    }

    @Override
    public void onError(WebSocket from, Throwable error) {
        ended(PeerFailure.passing("The connection broke: " + Refusal.quote(error.toString())));
    }

    private synchronized @Nullable CompletionStage<?> onPart(WebSocket from, byte[] bytes, boolean last) {
        if (bytes.length > Wire.MOST_BYTES - partial.size()) {
            ended(PeerFailure.lasting("The peer sent a message of over " + Wire.MOST_BYTES + " bytes"));
            from.abort();
            return null;
        }
        partial.writeBytes(bytes);
        if (last) {
            inbox.add(partial.toByteArray());
            waitingBytes += partial.size() + OVERHEAD_BYTES;
            partial.reset();
            arrival.complete(true);
        }
        paused = waitingBytes >= READ_AHEAD_BYTES;
        if (!paused) {
            from.request(1);
        }
        return null;
    }

    private synchronized void ended(PeerFailure reason) {
        if (end == null) {
            end = reason;
        }
        arrival.complete(true);
    }

    private synchronized WebSocket open() {
        job.checkNotStopped();
        if (end != null) {
            throw end;
        }
        return requireNonNull(socket);
    }

    private void sent(CompletableFuture<WebSocket> sending, int bytes) {
        try {
            job.await(sending, () -> "it has stopped reading");
        } catch (PeerFailure failure) {
            // If the peer has closed the socket, its reason says more than the failed write.
            open();
            throw failure;
        }
        job.count(Count.BYTES_OUT, bytes);
    }
}
