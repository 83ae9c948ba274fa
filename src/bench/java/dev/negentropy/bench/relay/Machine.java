package dev.negentropy.bench.relay;

import com.sun.management.OperatingSystemMXBean;
import dev.negentropy.bench.support.Timing;
import java.lang.management.ManagementFactory;
import java.time.Duration;

/** Keeps one relay's background work, such as vacuuming and compiling, out of another's turn. */
final class Machine {
    private static final double IDLE_LOAD = 0.1;
    private static final Duration SAMPLE = Duration.ofMillis(300);

    private final OperatingSystemMXBean system = ManagementFactory.getPlatformMXBean(OperatingSystemMXBean.class);
    private final Duration rest;
    private long restedAtNanos = System.nanoTime();

    Machine(Duration rest) {
        this.rest = rest;
    }

    /** Notes the end of many writes. The work that they cause may start only later. */
    void wrote() {
        restedAtNanos = System.nanoTime() + rest.toNanos();
    }

    /** Waits out the rest after writes, and then for as long again at most, until the processors are idle. */
    void settle() {
        Timing.pause(Duration.ofNanos(Math.max(0, restedAtNanos - System.nanoTime())));
        long giveUpAt = System.nanoTime() + rest.toNanos();
        while (load() > IDLE_LOAD) {
            if (System.nanoTime() - giveUpAt > 0) {
                System.err.println("The machine is not idle, so the next figure may be too slow");
                return;
            }
        }
    }

    /** Each reading is the mean since the one before. */
    private double load() {
        system.getCpuLoad();
        Timing.pause(SAMPLE);
        return system.getCpuLoad();
    }
}
