package dev.negentropy.bench.evolu;

import dev.negentropy.bench.support.Link;
import dev.negentropy.bench.support.RunningService;
import dev.negentropy.bench.support.Table;
import dev.negentropy.bench.support.Timing;
import dev.negentropy.evolu.Device;
import java.io.IOException;
import java.net.URI;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Measures one relay's writes, catch-up and reconciliation. Only the waits for the relay are timed where a device syncs. */
@Command(name = "evolu", description = "Measure a relay of Evolu's protocol.")
public final class EvoluBenchmark implements Callable<Integer> {
    private static final int SMALL = 10_000;
    private static final int DIFFERENCES = 10;
    private static final int OWNERS_AT_ONCE = 16;
    private static final int CHANGES_PER_MESSAGE = 5000;
    private static final int RUNS = 3;
    private static final int WARM_UP_RUNS = 4;
    private static final int RECONCILIATIONS = 200;
    private static final Duration WRITING_TIME = Duration.ofSeconds(5);

    @Parameters(
            arity = "0..1",
            description = "A running relay with no quota to speak of, as ws://host:port/path. Default: the built jar.")
    private @Nullable URI relay;

    @Option(names = "--changes", description = "How many changes are uploaded and caught up with.")
    private int changes = 100_000;

    @Option(names = "--large", description = "Among how many changes the differences are found, beside 10,000.")
    private int large = 1_000_000;

    @Override
    public Integer call() throws IOException {
        if (relay != null) {
            measure(relay);
            return 0;
        }
        try (RunningService service =
                new RunningService("1g", "--negentropy.evolu.enabled=true", "--negentropy.evolu.quota=10GB")) {
            measure(service.relay().resolve("/evolu"));
        }
        return 0;
    }

    private void measure(URI url) {
        Table table = new Table("Measure", "Result");
        IntStream.range(0, WARM_UP_RUNS).forEach(run -> singleWritesPerSecond(url, OWNERS_AT_ONCE));
        table.row("Single changes a second, one owner", Table.number(singleWritesPerSecond(url, 1)));
        table.row(
                "Single changes a second, " + OWNERS_AT_ONCE + " owners",
                Table.number(singleWritesPerSecond(url, OWNERS_AT_ONCE)));
        try (Link link = new Link(url)) {
            List<Duration> uploads = new ArrayList<>();
            List<Duration> catchUps = new ArrayList<>();
            for (int run = 0; run < RUNS; run++) {
                Device device = Device.ofNewOwner();
                uploads.add(upload(link, device, changes));
                catchUps.add(sync(link, device.another(), even(0, changes).toArray(), new int[0]));
            }
            table.row("Upload of %,d changes".formatted(changes), Table.time(Timing.percentile(uploads, 50)));
            table.row("Catch-up of a new device with those", Table.time(Timing.percentile(catchUps, 50)));

            // The larger goes first, so that a relay that is still warming up cannot make the ratio look better.
            Duration amongMany = reconcile(link, large, table);
            table.row("The larger to the smaller", Table.ratio(amongMany, reconcile(link, SMALL, table)));
        }
    }

    /** Each owner waits for the response to one write before it sends the next. */
    private static double singleWritesPerSecond(URI url, int owners) {
        List<CompletableFuture<Integer>> writers = Stream.generate(
                        () -> CompletableFuture.supplyAsync(() -> writeSingly(url), work -> new Thread(work).start()))
                .limit(owners)
                .toList();
        return (double) writers.stream().mapToInt(CompletableFuture::join).sum() / WRITING_TIME.toSeconds();
    }

    private static int writeSingly(URI url) {
        Device device = Device.ofNewOwner();
        try (Link link = new Link(url)) {
            return Timing.repeat(() -> send(link, device.write(IntStream.of(device.size()))), WRITING_TIME, 1)
                    .size();
        }
    }

    /** Uploads changes with even numbers, which leaves room for others between them. */
    private static Duration upload(Link link, Device device, int count) {
        Duration waited = Duration.ZERO;
        for (int from = 0; from < count; from += CHANGES_PER_MESSAGE) {
            waited = waited.plus(send(link, device.write(even(from, Math.min(count, from + CHANGES_PER_MESSAGE)))));
        }
        return waited;
    }

    /** Half the differences are changes that the device has lost, and half are ones that it has made, all scattered. */
    private static Duration reconcile(Link link, int size, Table table) {
        Device device = Device.ofNewOwner();
        upload(link, device, size);
        List<Integer> places = new ArrayList<>(IntStream.range(0, size).boxed().toList());
        Collections.shuffle(places, new Random(size));
        Iterator<Integer> unused = places.iterator();
        Supplier<Duration> once = () -> {
            int[] lost = IntStream.generate(() -> 2 * unused.next())
                    .limit(DIFFERENCES / 2)
                    .sorted()
                    .toArray();
            int[] made = IntStream.generate(() -> 2 * unused.next() + 1)
                    .limit(DIFFERENCES / 2)
                    .sorted()
                    .toArray();
            device.forget(IntStream.of(lost));
            return sync(link, device.edit(IntStream.of(made)), lost, made);
        };
        String name = "%d differences among %,d".formatted(DIFFERENCES, size);
        table.row(name + ", the first time", Table.time(once.get()));
        List<Duration> times = Stream.generate(once).limit(RECONCILIATIONS).toList();
        Duration median = Timing.percentile(times.subList(times.size() / 2, times.size()), 50);
        table.row(name, Table.time(median));
        return median;
    }

    private static Duration sync(Link link, Device device, int[] toReceive, int[] toSend) {
        Device.Synced synced = device.sync(link::exchange);
        if (!Arrays.equals(sorted(synced.received()), toReceive) || !Arrays.equals(sorted(synced.sent()), toSend)) {
            throw new AssertionError("The sync moved other changes than the %d and %d that differed"
                    .formatted(toReceive.length, toSend.length));
        }
        return synced.waited();
    }

    private static Duration send(Link link, byte[] request) {
        return Timing.of(() -> Device.checkAccepted(link.exchange(request)));
    }

    private static IntStream even(int from, int to) {
        return IntStream.range(from, to).map(i -> 2 * i);
    }

    private static int[] sorted(List<Integer> numbers) {
        return numbers.stream().mapToInt(Integer::intValue).sorted().toArray();
    }
}
