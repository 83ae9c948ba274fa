package dev.negentropy.peers.runs;

import static java.util.Objects.requireNonNull;

import io.github.resilience4j.bulkhead.Bulkhead;
import io.github.resilience4j.bulkhead.BulkheadConfig;
import java.util.Iterator;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * Blocks on workers' database calls, a few at a time across all peers. A call is never cancelled, so a run's counts match
 * what was committed.
 */
@Component
public class DatabaseBulkhead {

    /** The rest of the connection pool is left to our clients. No permit is held while waiting for a peer. */
    private static final int MAX_CONCURRENT_CALLS = 4;

    private final Bulkhead bulkhead;

    DatabaseBulkhead(SyncSettings settings) {
        this.bulkhead = Bulkhead.of(
                "peers",
                BulkheadConfig.custom()
                        .maxConcurrentCalls(MAX_CONCURRENT_CALLS)
                        .maxWaitDuration(settings.runLimit())
                        .build());
    }

    /** Returns the call's value, which it must have. */
    public <T> T get(Mono<T> call) {
        return requireNonNull(bulkhead.executeSupplier(call::block));
    }

    public void run(Mono<?> call) {
        get(call.thenReturn(true));
    }

    /** Reads pages one at a time. The consumer runs without a permit, so it may wait for the peer. */
    public <T> void forEach(Flux<T> pages, Consumer<T> consumer) {
        try (Stream<T> stream = pages.toStream(1)) {
            Iterator<T> iterator = stream.iterator();
            while (bulkhead.executeSupplier(iterator::hasNext)) {
                consumer.accept(iterator.next());
            }
        }
    }
}
