package dev.negentropy.database;

import java.util.LinkedHashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

/** Bounds how much work runs at once. The rest waits in order, holding neither a thread nor a connection. */
public final class AsyncSemaphore {

    private final long capacity;
    private final Set<Ticket> waiting = new LinkedHashSet<>();
    private long used;
    private boolean admitting;

    public AsyncSemaphore(long capacity) {
        this.capacity = capacity;
    }

    public <T> Mono<T> pass(Mono<T> work) {
        return pass(1, work);
    }

    /** Runs work that takes a share of the capacity. Work that is heavier than the whole runs alone. */
    public <T> Mono<T> pass(long weight, Mono<T> work) {
        return Mono.using(
                () -> enqueue(Math.min(weight, capacity)),
                ticket -> ticket.turn.asMono().then(work),
                this::leave);
    }

    /** Completes once all the work that is waiting now has been let in. */
    public synchronized Mono<Void> clear() {
        return waiting.isEmpty() ? Mono.empty() : pass(0, Mono.empty());
    }

    private Ticket enqueue(long weight) {
        Ticket ticket = new Ticket(weight);
        synchronized (this) {
            waiting.add(ticket);
        }
        admit();
        return ticket;
    }

    private void leave(Ticket ticket) {
        synchronized (this) {
            if (!waiting.remove(ticket)) {
                used -= ticket.weight;
            }
        }
        admit();
    }

    /** One caller at a time admits, in a loop, so work that ends at once does not deepen the stack. */
    private void admit() {
        for (Ticket next = nextToAdmit(false); next != null; next = nextToAdmit(true)) {
            next.turn.emitEmpty(Sinks.EmitFailureHandler.FAIL_FAST);
        }
    }

    private synchronized @Nullable Ticket nextToAdmit(boolean isTheAdmitter) {
        if (admitting && !isTheAdmitter) {
            return null;
        }
        Ticket first = waiting.isEmpty() ? null : waiting.iterator().next();
        admitting = first != null && used + first.weight <= capacity;
        if (first == null || !admitting) {
            return null;
        }
        waiting.remove(first);
        used += first.weight;
        return first;
    }

    private static final class Ticket {
        final Sinks.Empty<Void> turn = Sinks.empty();
        final long weight;

        Ticket(long weight) {
            this.weight = weight;
        }
    }
}
