package dev.negentropy.bench.strain;

import static java.util.Objects.requireNonNull;

import dev.negentropy.bench.relay.Corpus;
import dev.negentropy.bench.support.RunningService;
import dev.negentropy.bench.support.Table;
import dev.negentropy.bench.support.Timing;
import java.io.IOException;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** Times every route, gives the service ten times as much of everything, and times them again. */
@Command(name = "growth", description = "Time every route at one size, and at ten times that.")
public final class GrowthBenchmark implements Callable<Integer> {
    private static final int FACTOR = 10;
    private static final Duration PER_ROUTE = Duration.ofMillis(300);

    @Option(
            names = "--size",
            description = "How many records and events there are at first. The rest is in proportion.")
    private int size = 100_000;

    @Override
    public Integer call() throws IOException {
        List<Corpus.Entry> events = Corpus.first(size * FACTOR);
        try (RunningService service = new RunningService("2g", "--negentropy.limits.session-idle=1h")) {
            Holdings holdings = new Holdings(service, events);
            holdings.growTo(size);
            Routes routes = new Routes();
            new SetUses(routes, service, holdings).addAll();
            new EventUses(routes, service, holdings).addAll();
            new AdminUses(routes, service, holdings).addAll();
            routes.checkCover(service.api().get("/v3/api-docs").ok().json());
            timeAll(routes);
            Map<String, Duration> before = timeAll(routes);
            holdings.growTo(size * FACTOR);
            Map<String, Duration> after = timeAll(routes);
            Table table = new Table("Route", "At %,d".formatted(size), "At %,d".formatted(size * FACTOR), "Growth");
            after.forEach((route, time) -> {
                Duration usual = requireNonNull(before.get(route));
                table.row("`" + route + "`", Table.time(usual), Table.time(time), Table.ratio(time, usual));
            });
        }
        return 0;
    }

    private static Map<String, Duration> timeAll(Routes routes) {
        Map<String, Duration> medians = new LinkedHashMap<>();
        routes.all()
                .forEach((route, use) -> medians.put(route, Timing.percentile(Timing.repeat(use, PER_ROUTE, 3), 50)));
        return medians;
    }
}
