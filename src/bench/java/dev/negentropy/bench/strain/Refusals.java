package dev.negentropy.bench.strain;

import dev.negentropy.bench.support.Table;
import dev.negentropy.bench.support.Timing;
import java.time.Duration;
import java.util.Comparator;
import java.util.function.Supplier;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/** Times attempts that must be refused. An attempt returns what the service said. */
final class Refusals {
    private final Table table;
    private final int atOnce;

    Refusals(Table table, int atOnce) {
        this.table = table;
        this.atOnce = atOnce;
    }

    void time(String setting, String input, Supplier<String> attempt) {
        Duration alone = refuse(setting, attempt);
        Duration slowest = Flux.range(0, atOnce)
                .flatMap(
                        i -> Mono.fromSupplier(() -> refuse(setting, attempt)).subscribeOn(Schedulers.boundedElastic()))
                .toStream()
                .max(Comparator.naturalOrder())
                .orElseThrow();
        table.row("`" + setting + "`", input, Table.time(alone), Table.time(slowest));
    }

    void timeAlone(String setting, String input, Supplier<String> attempt) {
        table.row("`" + setting + "`", input, Table.time(refuse(setting, attempt)), "");
    }

    private static Duration refuse(String setting, Supplier<String> attempt) {
        return Timing.of(() -> {
            String said = attempt.get();
            if (!said.contains("(negentropy." + setting + ")")) {
                throw new AssertionError(
                        "Input past " + setting + " got: " + said.substring(0, Math.min(said.length(), 300)));
            }
        });
    }
}
