package dev.negentropy.bench.strain;

import dev.negentropy.bench.support.Link;
import dev.negentropy.bench.support.RunningService;
import dev.negentropy.testing.Api;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntFunction;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/** Clients that stop reading, abandon what they open, or never ask the same thing twice. They come at a steady rate. */
final class Nuisances implements AutoCloseable {
    /** Longer than the service waits for a client that is silent or has stopped reading. */
    private static final Duration LINGERING = Duration.ofSeconds(100);

    private static final String EMPTY_LIST = "6100000200";
    private static final int PADDING_BYTES = 4 << 20;

    private final RunningService service;
    private final ScheduledExecutorService threads = Executors.newScheduledThreadPool(4);
    private final List<Future<?>> habits = new ArrayList<>();
    private final AtomicInteger novelties = new AtomicInteger();

    Nuisances(RunningService service) {
        this.service = service;
        every(1000, this::stopReadingEvents);
        every(2000, () -> stopReading("/v1/sets/" + GoodClient.SET + "/records", Api.NDJSON));
        every(2000, () -> stopReading("/v1/sets/" + GoodClient.SET + "/changes", "text/event-stream"));
        every(2000, this::stopSending);
        every(50, () -> service.api().openSession(GoodClient.SET));
        every(200, () -> linger(service.socket(GoodClient.SET)));
        every(100, () -> askAnew(novelty -> "{\"#t\":[\"" + novelty + "\"]}"));
        // Each of these has an index of most of the events.
        every(1000, () -> askAnew(novelty -> "{\"kinds\":[1," + (40_000 + novelty % 25_000) + "]}"));
    }

    /** Fails if one of the clients has. */
    void checkRunning() {
        for (Future<?> habit : habits) {
            if (habit.isDone()) {
                Mono.fromCallable(habit::get).block();
            }
        }
    }

    @Override
    public void close() {
        threads.shutdownNow();
    }

    private void every(long millis, Act act) {
        habits.add(threads.scheduleWithFixedDelay(() -> perform(act), 0, millis, TimeUnit.MILLISECONDS));
    }

    /** Asks for some 20 MB of stored events and for all new ones, and leaves a sync open too. */
    private void stopReadingEvents() {
        Link link = new Link(service.relay());
        link.stopReading();
        link.send("[\"NEG-OPEN\",\"sync\",{\"kinds\":[1059]},\"" + EMPTY_LIST + "\"]");
        for (int i = 0; i < 8; i++) {
            link.send("[\"REQ\",\"" + i + "\",{}]");
        }
        linger(link);
    }

    private void stopReading(String path, String type) throws IOException {
        linger(service.api().sendRaw("GET " + path, "Accept: " + type, ""));
    }

    /** Sends half of a large message. */
    private void stopSending() {
        Link link = new Link(service.relay());
        link.begin(new byte[PADDING_BYTES]);
        linger(link);
    }

    /** Opens a sync and a subscription, and drops the connection without closing either. */
    private void askAnew(IntFunction<String> filter) {
        String novel = filter.apply(novelties.incrementAndGet());
        try (Link link = new Link(service.relay())) {
            link.send("[\"NEG-OPEN\",\"sync\"," + novel + ",\"61\"]");
            link.send("[\"REQ\",\"query\"," + novel.replace("}", ",\"limit\":1}") + "]");
            link.receive();
        }
    }

    private void linger(AutoCloseable connection) {
        Mono.delay(LINGERING, Schedulers.boundedElastic()).subscribe(over -> perform(connection::close));
    }

    private static void perform(Act act) {
        try {
            act.run();
        } catch (Exception e) {
            throw new IllegalStateException(e);
        }
    }

    private interface Act {
        void run() throws Exception;
    }
}
