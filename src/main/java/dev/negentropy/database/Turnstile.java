package dev.negentropy.database;

import reactor.core.publisher.Mono;
import reactor.pool.Pool;
import reactor.pool.PoolBuilder;

/** Lets a few pieces of work run at once. The rest wait their turn, holding neither a thread nor a connection. */
public final class Turnstile {

    private final Pool<Turnstile> permits;

    public Turnstile(int width) {
        // The permit is the turnstile itself, which keeps one that is weakly cached alive while it is in use.
        this.permits = PoolBuilder.from(Mono.just(this)).sizeBetween(0, width).buildPool();
    }

    public <T> Mono<T> pass(Mono<T> work) {
        return permits.withPoolable(permit -> work).singleOrEmpty();
    }
}
