package dev.negentropy.relay.live;

import dev.negentropy.access.Refusal;
import dev.negentropy.access.enforcement.Policies;
import dev.negentropy.nostr.Event;
import dev.negentropy.relay.store.LoggedEvent;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;
import reactor.core.scheduler.Schedulers;

/**
 * Matches events to subscribers and runs the policies, on another thread, so that neither a wide fan-out nor a
 * slow policy holds up commits. Everything takes effect in the order of the calls, none of which waits.
 */
final class Dispatcher {

    private static final Logger log = LoggerFactory.getLogger(Dispatcher.class);
    private static final long MAX_BACKLOG_BYTES = 32 << 20;

    /** What a parsed event costs in memory besides its text. */
    private static final int OVERHEAD_BYTES = 1024;

    private final Policies policies;

    /** Used by the dispatching thread while one runs, and otherwise under the lock. */
    private final SubscriberIndex subscribers = new SubscriberIndex();

    private final Set<Task> tasks = new LinkedHashSet<>();
    private boolean running;
    private long backlogBytes;

    private sealed interface Task {}

    private record Add(EventSubscriber subscriber) implements Task {}

    private record Remove(EventSubscriber subscriber) implements Task {}

    private record Run(Runnable work) implements Task {}

    Dispatcher(Policies policies) {
        this.policies = policies;
    }

    synchronized void add(EventSubscriber subscriber) {
        if (running) {
            tasks.add(new Add(subscriber));
        } else {
            subscribers.add(subscriber);
        }
    }

    /** A subscriber that comes and goes during a backlog leaves nothing in it. */
    synchronized void remove(EventSubscriber subscriber) {
        if (!running) {
            subscribers.remove(subscriber);
        } else if (!tasks.remove(new Add(subscriber))) {
            tasks.add(new Remove(subscriber));
        }
    }

    /** Queues events for the present subscribers. The result completes when they have been delivered. */
    synchronized Mono<Void> deliver(List<LoggedEvent> events) {
        if (!running && subscribers.isEmpty()) {
            return Mono.empty();
        }
        long bytes = events.stream()
                .mapToLong(event -> (long) event.json().length + OVERHEAD_BYTES)
                .sum();
        backlogBytes += bytes;
        Sinks.Empty<Void> delivered = Sinks.empty();
        submit(() -> {
            try {
                dispatch(events);
            } finally {
                release(bytes);
                delivered.emitEmpty(Sinks.EmitFailureHandler.FAIL_FAST);
            }
        });
        return delivered.asMono();
    }

    synchronized void failAll(RuntimeException error) {
        submit(() -> subscribers.all().forEach(subscriber -> subscriber.fail(error)));
    }

    /** Tells whether so much is queued that further events should be read from the table later. */
    synchronized boolean isBehind() {
        return backlogBytes >= MAX_BACKLOG_BYTES;
    }

    private synchronized void release(long bytes) {
        backlogBytes -= bytes;
    }

    private void submit(Runnable work) {
        tasks.add(new Run(work));
        if (!running) {
            running = true;
            Schedulers.boundedElastic().schedule(this::runTasks);
        }
    }

    private void runTasks() {
        for (Task task = nextTask(); task != null; task = nextTask()) {
            try {
                if (task instanceof Add add) {
                    subscribers.add(add.subscriber());
                } else if (task instanceof Remove remove) {
                    subscribers.remove(remove.subscriber());
                } else if (task instanceof Run run) {
                    run.work().run();
                }
            } catch (RuntimeException | LinkageError e) {
                log.error("Delivering events failed, and all subscriptions are closed", e);
                Refusal missed =
                        new Refusal(Refusal.Code.INTERNAL_ERROR, "Events could not be delivered. Subscribe again");
                subscribers.all().forEach(subscriber -> subscriber.fail(missed));
            }
        }
    }

    private synchronized @Nullable Task nextTask() {
        running = !tasks.isEmpty();
        if (!running) {
            return null;
        }
        Task first = tasks.iterator().next();
        tasks.remove(first);
        return first;
    }

    private void dispatch(List<LoggedEvent> events) {
        Map<EventSubscriber, List<LoggedEvent>> deliveries = new HashMap<>();
        for (LoggedEvent event : events) {
            subscribers
                    .matching(event.event())
                    .forEach(subscriber -> deliveries
                            .computeIfAbsent(subscriber, absent -> new ArrayList<>())
                            .add(event));
        }
        deliveries.forEach((subscriber, matching) -> {
            try {
                Predicate<Event> deliverable = policies.deliverableTo(subscriber.context());
                subscriber.deliver(matching.stream()
                        .filter(event -> deliverable.test(event.event()))
                        .toList());
            } catch (RuntimeException e) {
                // An operator's policy that fails for one subscriber must not affect the others.
                subscriber.fail(e);
            }
        });
    }
}
