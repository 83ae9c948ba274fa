package dev.negentropy.client.http;

import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.net.http.HttpResponse;
import java.net.http.HttpTimeoutException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Flow;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/** A response's body, read as it comes. Unlike the JDK's own stream, it fails when the sender stalls. */
final class Download extends InputStream implements HttpResponse.BodySubscriber<InputStream> {
    private final Duration stallTimeout;
    private final LongConsumer counter;
    private final CompletableFuture<Boolean> closed = new CompletableFuture<>();
    private final CompletableFuture<Flow.Subscription> subscription = new CompletableFuture<>();
    private final BlockingQueue<Arrival> arrivals = new LinkedBlockingQueue<>();
    private final Deque<ByteBuffer> unread = new ArrayDeque<>();
    private boolean ended;
    private @Nullable IOException failure;

    /** Pieces of the body, or its end, which may be a failure. */
    private record Arrival(
            List<ByteBuffer> pieces, boolean last, @Nullable IOException failure) {}

    /** Reading fails once {@code cancelled} completes. The counter is told of the bytes that arrive. */
    Download(Duration stallTimeout, CompletableFuture<?> cancelled, LongConsumer counter) {
        this.stallTimeout = stallTimeout;
        this.counter = counter;
        var unused = CompletableFuture.anyOf(cancelled, closed)
                .thenRun(() ->
                        arrivals.add(new Arrival(List.of(), true, new IOException("The download was cancelled"))));
    }

    @Override
    public int read() throws IOException {
        return awaitBytes() ? Byte.toUnsignedInt(unread.element().get()) : -1;
    }

    @Override
    public int read(byte[] target, int offset, int length) throws IOException {
        if (length == 0) {
            return 0;
        }
        if (!awaitBytes()) {
            return -1;
        }
        int count = Math.min(length, unread.element().remaining());
        unread.element().get(target, offset, count);
        return count;
    }

    @Override
    public void close() {
        closed.complete(true);
        subscription.join().cancel();
    }

    @Override
    public CompletionStage<InputStream> getBody() {
        return subscription.thenApply(started -> this);
    }

    @Override
    public void onSubscribe(Flow.Subscription given) {
        given.request(1);
        subscription.complete(given);
    }

    @Override
    public void onNext(List<ByteBuffer> pieces) {
        arrivals.add(new Arrival(pieces, false, null));
    }

    @Override
    public void onError(Throwable error) {
        arrivals.add(new Arrival(List.of(), true, new IOException("The connection was lost", error)));
    }

    @Override
    public void onComplete() {
        arrivals.add(new Arrival(List.of(), true, null));
    }

    /** Tells whether there are any. */
    private boolean awaitBytes() throws IOException {
        unread.removeIf(piece -> !piece.hasRemaining());
        while (unread.isEmpty() && !ended) {
            Arrival next = nextArrival();
            next.pieces().stream().filter(ByteBuffer::hasRemaining).forEach(unread::add);
            counter.accept(unread.stream().mapToLong(ByteBuffer::remaining).sum());
            ended = next.last();
            failure = next.failure();
            subscription.join().request(1);
        }
        if (failure != null) {
            throw failure;
        }
        return !unread.isEmpty();
    }

    private Arrival nextArrival() throws IOException {
        try {
            Arrival next = arrivals.poll(stallTimeout.toNanos(), TimeUnit.NANOSECONDS);
            if (next == null) {
                throw new HttpTimeoutException("Nothing more came for " + stallTimeout.toSeconds() + " s");
            }
            return next;
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException("Interrupted");
        }
    }
}
