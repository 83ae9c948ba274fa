package dev.negentropy.bench.support;

import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.function.Supplier;
import reactor.core.publisher.Mono;

/** Times work, once or again and again. */
public final class Timing {
    private static final Duration WARM_UP = Duration.ofSeconds(10);
    private static final Duration MEASURING = Duration.ofSeconds(2);
    private static final int FEWEST_RUNS = 5;

    private Timing() {}

    public static Duration of(Runnable work) {
        long start = System.nanoTime();
        work.run();
        return Duration.ofNanos(System.nanoTime() - start);
    }

    /** Warms up work that times itself, and then returns the median of its runs. */
    public static Duration median(Supplier<Duration> work) {
        warmUp(work);
        return percentile(repeat(work, MEASURING, FEWEST_RUNS), 50);
    }

    public static void warmUp(Supplier<Duration> work) {
        repeat(work, WARM_UP, 1);
    }

    public static Duration percentile(Collection<Duration> times, int percent) {
        return times.stream().sorted().toList().get((times.size() - 1) * percent / 100);
    }

    public static List<Duration> repeat(Supplier<Duration> work, Duration atLeast, int fewestRuns) {
        List<Duration> times = new ArrayList<>();
        long end = System.nanoTime() + atLeast.toNanos();
        while (times.size() < fewestRuns || System.nanoTime() - end < 0) {
            times.add(work.get());
        }
        return times;
    }

    public static void pause(Duration time) {
        Mono.delay(time).block();
    }
}
