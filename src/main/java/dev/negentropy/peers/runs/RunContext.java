package dev.negentropy.peers.runs;

import dev.negentropy.peers.definition.Peer;
import io.github.resilience4j.timelimiter.TimeLimiter;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeoutException;
import java.util.function.ObjLongConsumer;
import java.util.function.Supplier;

/**
 * The state of one run, or of one live link. Every wait for the peer has a timeout and can be cancelled.
 *
 * @param timeout the longest wait for one response
 */
public record RunContext(Peer peer, Duration timeout, Cancellation cancellation, RunReport report) {

    /** Creates a context whose counts are also added to a meter. */
    public RunContext(Peer peer, Duration timeout, ObjLongConsumer<RunCounter> meter) {
        this(peer, timeout, new Cancellation(), new RunReport(meter));
    }

    /** Waits for a response, and cancels it if the wait fails. {@code what} names it in the reason for a timeout. */
    public <T> T await(CompletableFuture<T> response, Supplier<String> what) {
        try {
            if (!response.isDone()) {
                CompletableFuture<Object> either = CompletableFuture.anyOf(response, cancellation.future());
                TimeLimiter.of(timeout).executeFutureSupplier(() -> either);
            }
            cancellation.check();
            return response.join();
        } catch (TimeoutException e) {
            throw PeerFailure.timedOut(timeout, what.get());
        } catch (Exception e) {
            throw PeerFailure.ofConnection(e);
        } finally {
            response.cancel(true);
        }
    }

    /** Translates a failed request. If the run was cancelled, that is the cause. */
    public PeerFailure failure(IOException error) {
        return cancellation.reason().orElseGet(() -> PeerFailure.ofRequest(error, timeout));
    }
}
