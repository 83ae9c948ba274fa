package dev.negentropy.peers.runs;

import static java.util.Objects.requireNonNull;

import dev.negentropy.access.Refusal;
import dev.negentropy.client.RefusedException;
import dev.negentropy.peers.definition.Peer;
import io.github.resilience4j.bulkhead.Bulkhead;
import io.github.resilience4j.timelimiter.TimeLimiter;
import java.io.IOException;
import java.net.ProtocolException;
import java.net.http.HttpTimeoutException;
import java.net.http.WebSocketHandshakeException;
import java.security.cert.CertificateException;
import java.time.Duration;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Consumer;
import java.util.function.ObjLongConsumer;
import java.util.function.Supplier;
import java.util.stream.Stream;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * One run, or one live link, as its thread sees it. All waiting goes through here, and so is limited in time and can be
 * stopped. Work on our own database is never cut short, so the counts are true to what was committed.
 */
public final class RunContext {

    private final Peer peer;
    private final TimeLimiter timeLimiter;
    private final Bulkhead database;
    private final ObjLongConsumer<RunCounter> meter;
    private final Map<RunCounter, Long> counts = new ConcurrentHashMap<>();
    private final CompletableFuture<PeerFailure> stop = new CompletableFuture<>();
    private final RunReasons notes = new RunReasons();
    private final RunReasons gaps = new RunReasons();

    public RunContext(Peer peer, TimeLimiter timeLimiter, Bulkhead database, ObjLongConsumer<RunCounter> meter) {
        this.peer = peer;
        this.timeLimiter = timeLimiter;
        this.database = database;
        this.meter = meter;
    }

    public Peer peer() {
        return peer;
    }

    public Duration timeout() {
        return timeLimiter.getTimeLimiterConfig().getTimeoutDuration();
    }

    /** Makes the job fail at its next wait. Any thread may call it. */
    public void stop(PeerFailure reason) {
        stop.complete(reason);
    }

    public boolean isStopped() {
        return stop.isDone();
    }

    /** Waits for the peer, for no longer than the time limit. */
    public <T> T await(CompletableFuture<T> answer, Supplier<String> what) {
        try {
            if (!answer.isDone()) {
                timeLimiter.executeFutureSupplier(() -> CompletableFuture.anyOf(answer, stop));
            }
            checkNotStopped();
            return answer.join();
        } catch (TimeoutException e) {
            throw timedOut(what.get());
        } catch (Exception e) {
            throw explain(e);
        } finally {
            answer.cancel(true);
        }
    }

    public PeerFailure timedOut(String what) {
        return PeerFailure.lasting(
                "The peer did not answer within " + timeout().toSeconds() + " s (negentropy.sync.timeout): " + what);
    }

    /** Completes when the job is stopped. */
    public CompletableFuture<?> stopped() {
        return stop;
    }

    /** Explains why a request to the peer failed. */
    public PeerFailure failure(IOException error) {
        if (stop.isDone()) {
            return stop.join();
        }
        String detail = PeerFailure.printable(String.valueOf(error.getMessage()));
        if (error instanceof RefusedException refused) {
            return PeerFailure.refused(refused.status(), detail);
        }
        if (error instanceof ProtocolException) {
            return PeerFailure.lasting("The peer broke the protocol: " + detail);
        }
        return error instanceof HttpTimeoutException ? timedOut(detail) : explain(error);
    }

    /** Waits until something happens, or for a time. */
    public void pause(CompletableFuture<?> until, Duration most) {
        CompletableFuture.anyOf(until, stop)
                .completeOnTimeout(most, most.toMillis(), TimeUnit.MILLISECONDS)
                .join();
        checkNotStopped();
    }

    /** Waits for work on our own database, of which all peers together may do only a little at once. */
    public <T> T local(Mono<T> work) {
        return requireNonNull(database.executeSupplier(work::block));
    }

    public void localRun(Mono<?> work) {
        local(work.thenReturn(true));
    }

    /** Hands over pages from our own database one by one. The receiver may wait for the peer. */
    public <T> void eachLocal(Flux<T> pages, Consumer<T> receiver) {
        try (Stream<T> stream = pages.toStream(1)) {
            Iterator<T> iterator = stream.iterator();
            while (database.executeSupplier(iterator::hasNext)) {
                receiver.accept(iterator.next());
            }
        }
    }

    public void count(RunCounter count, long amount) {
        counts.merge(count, amount, Long::sum);
        meter.accept(count, amount);
    }

    /** What an earlier attempt missed, this one will find or miss again. */
    public void forgetMissing() {
        counts.remove(RunCounter.MISSING);
        gaps.clear();
    }

    public RunCounts counts() {
        return RunCounts.of(count -> counts.getOrDefault(count, 0L));
    }

    /** Records something that an admin should know, but that leaves the peer healthy. */
    public void note(String text) {
        notes.add(text);
    }

    /** Records that the run leaves something out, which makes the peer unhealthy. The reason says what, and the cure. */
    public void incomplete(String reason) {
        gaps.add(reason);
    }

    /** Returns the reasons given to {@link #incomplete}. */
    public List<String> gaps() {
        return gaps.all();
    }

    public List<String> notes() {
        return notes.all();
    }

    public void checkNotStopped() {
        if (stop.isDone()) {
            throw stop.join();
        }
    }

    private static PeerFailure explain(Exception error) {
        for (Throwable cause = error; cause != null; cause = cause.getCause()) {
            if (cause instanceof PeerFailure failure) {
                return failure;
            }
            if (cause instanceof CertificateException) {
                return PeerFailure.lasting("TLS: " + cause.getMessage());
            }
            if (cause instanceof WebSocketHandshakeException refused) {
                return PeerFailure.ofAnswer(
                        refused.getResponse().statusCode(),
                        String.valueOf(refused.getResponse().body()));
            }
        }
        Throwable cause = error instanceof CompletionException && error.getCause() != null ? error.getCause() : error;
        return PeerFailure.passing("The connection failed: " + Refusal.quote(cause.toString()));
    }
}
