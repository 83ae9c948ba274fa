package dev.negentropy.bench.relay;

import static java.util.Objects.requireNonNull;

import dev.negentropy.bench.relay.Scoreboard.Case;
import dev.negentropy.bench.support.Copy;
import dev.negentropy.bench.support.ProcessMemory;
import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.Item;
import java.io.IOException;
import java.net.URI;
import java.time.Duration;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/** Puts relays through the same workloads, one relay at a time, and prints their figures side by side. */
@Command(
        name = "relay",
        description = "Measure Nostr relays on the same events. Each must start with an empty store, and is left full.")
public final class RelayBenchmark implements Callable<Integer> {
    private static final int DIFFERENCES = 1000;
    private static final Duration ROUND_TRIP = Duration.ofMillis(50);

    @Parameters(
            paramLabel = "NAME=URL",
            arity = "1..*",
            description = "The relays. The speed compares the first with the fastest other.")
    private Map<String, URI> urls = new LinkedHashMap<>();

    @Option(names = "--events", description = "How many events a full store holds.")
    private int size = 1_000_000;

    @Option(names = "--batch", description = "How many events each ingest publishes.")
    private int batch = 50_000;

    @Option(
            names = "--source",
            paramLabel = "URL",
            description = "The relay, at ws://host:port, that is filled for the others to catch up from. It may be a"
                    + " measured one that has no --pull.")
    private @Nullable URI source;

    @Option(
            names = "--spare",
            paramLabel = "URL",
            description = "A further relay, on which our client warms up before the first ingest.")
    private @Nullable URI spare;

    @Option(
            names = "--pull",
            paramLabel = "NAME=COMMAND",
            description = "A shell command that makes that relay pull all events from the URL in the variable SOURCE.")
    private Map<String, String> pulls = new HashMap<>();

    @Option(
            names = "--processes",
            paramLabel = "NAME=PID,...",
            description =
                    "The processes whose memory is that relay's, with their descendants. Give it for all or none.")
    private Map<String, String> processes = new HashMap<>();

    @Option(names = "--first", description = "Which relay takes the first turn, counted from 0.")
    private int first;

    @Option(
            names = "--rest",
            description =
                    "The pause after the first relay has taken many writes. It outlasts our autovacuum's interval.")
    private Duration rest = Duration.ofSeconds(16);

    @Option(names = "--warm-up", description = "How long each relay runs a repeated workload before it is timed.")
    private Duration warmUp = Duration.ofSeconds(10);

    @Option(names = "--only", split = ",", description = "Some of ${COMPLETION-CANDIDATES}.")
    private Set<Part> parts = EnumSet.allOf(Part.class);

    /** In the order in which they fill a store. */
    enum Part {
        EMPTY,
        CATCH_UP,
        SYNC,
        REQ,
        FULL,
        DURING_WRITES
    }

    @Override
    public Integer call() throws IOException {
        if (source != null && (pulls.isEmpty() || !urls.keySet().containsAll(pulls.keySet()))) {
            throw new IllegalArgumentException("--source needs a --pull, and each must name one of the relays");
        }
        if (source != null && pulls.keySet().stream().map(urls::get).anyMatch(source::equals)) {
            throw new IllegalArgumentException("The --source cannot also have a --pull");
        }
        if (!processes.isEmpty() && !processes.keySet().equals(urls.keySet())) {
            throw new IllegalArgumentException("--processes must be given for each relay, or for none");
        }
        new Run().all();
        return 0;
    }

    private final class Run {
        private final List<Relay> relays = urls.entrySet().stream()
                .map(url -> new Relay(url.getKey(), url.getValue()))
                .toList();
        private final Machine machine = new Machine(rest);
        private final Scoreboard board = new Scoreboard(relays, first, machine, warmUp);

        void all() throws IOException {
            if (parts.contains(Part.EMPTY)) {
                List<Corpus.Entry> events = Corpus.first(batch);
                Ingest ingest = new Ingest(List.of(), events);
                if (spare != null) {
                    // The client's own compiling would otherwise fall in the first relay's turn.
                    Workloads.fill(spare, events);
                }
                board.rate(
                        new Case("Ingest %,d into an empty store, just started".formatted(batch), "0.8×"),
                        batch,
                        relay -> true,
                        ingest::alone);
            }
            if (!parts.equals(Set.of(Part.EMPTY))) {
                inFullStores(Corpus.first(size + batch));
            }
            if (!processes.isEmpty()) {
                memory();
            }
        }

        private void inFullStores(List<Corpus.Entry> corpus) throws IOException {
            List<Corpus.Entry> all = corpus.subList(0, size);
            if (parts.contains(Part.CATCH_UP) && source != null) {
                catchUp("on loopback", source, source, all.subList(0, size - size / 10));
                try (DelayingProxy distant = new DelayingProxy(source, ROUND_TRIP)) {
                    catchUp(ROUND_TRIP.toMillis() + " ms round trip", source, distant.url(), all);
                }
            }
            fill(relays.stream().collect(Collectors.toMap(Relay::url, relay -> all)));
            if (parts.contains(Part.SYNC)) {
                sync(all);
            }
            if (parts.contains(Part.REQ)) {
                board.median(new Case("REQ, the newest 10 of one author", ""), Workloads.queries(all, 10));
                board.median(new Case("REQ, the newest 500 of one author", "1×"), Workloads.queries(all, 500));
            }
            if (parts.contains(Part.FULL)) {
                ingest("in random order", all, corpus.subList(size, corpus.size()));
                ingest("in time order", corpus, Corpus.later(0, batch));
            }
            if (parts.contains(Part.DURING_WRITES)) {
                board.median(
                        new Case("Sync `" + Workloads.NOTES + "` during writes, d = 0", ""),
                        Workloads.syncsDuringWrites(parts.contains(Part.FULL) ? corpus : all, batch));
            }
        }

        /** The events are in no order of time, so the last of them are scattered. */
        private void catchUp(String link, URI source, URI route, List<Corpus.Entry> events) {
            int missing = size / 10;
            List<Corpus.Entry> held = events.subList(0, events.size() - missing);
            Map<URI, List<Corpus.Entry>> contents = new HashMap<>();
            pulls.keySet().forEach(name -> contents.put(urls.get(name), held));
            contents.put(source, events);
            fill(contents);
            Copy whole = new Copy(Corpus.items(events, event -> true), 0);
            board.rate(
                    new Case("Catch up %,d scattered events, %s".formatted(missing, link), "4×"),
                    missing,
                    relay -> pulls.containsKey(relay.name()),
                    relay -> Workloads.catchUp(relay.url(), requireNonNull(pulls.get(relay.name())), route, whole));
        }

        private void sync(List<Corpus.Entry> all) {
            List<Item> everything = Corpus.items(all, event -> true);
            List<Item> notes = Corpus.items(all, event -> event.kind() == 1);
            Copy copyOfNotes = new Copy(notes, 0);
            board.once(new Case("Sync `" + Workloads.NOTES + "`, the first time", ""), relay -> {
                try (Repeatable sync = Workloads.syncs(relay, Workloads.NOTES, copyOfNotes)) {
                    return sync.work().get();
                }
            });
            sync("{}", everything, 0, "1×");
            sync("{}", everything, DIFFERENCES, "20×");
            sync(Workloads.NOTES, notes, 0, "1×");
            sync(Workloads.NOTES, notes, DIFFERENCES, "10×");
            Id recipient = Corpus.key(0);
            List<Item> wraps = Corpus.items(all, event -> event.isWrapFor(recipient));
            Copy copyOfWraps = new Copy(wraps, 0);
            String filter = "{\"kinds\":[1059],\"#p\":[\"" + recipient + "\"]}";
            board.median(
                    new Case("Sync one recipient's " + wraps.size() + " gift wraps", "1×"),
                    relay -> Workloads.syncs(relay, filter, copyOfWraps));
        }

        private void sync(String filter, List<Item> items, int differences, String target) {
            Copy copy = new Copy(items, differences);
            board.median(
                    new Case("Sync `%s`, d = %,d".formatted(filter, differences), target),
                    relay -> Workloads.syncs(relay, filter, copy));
        }

        private void ingest(String order, List<Corpus.Entry> before, List<Corpus.Entry> events) {
            board.rate(
                    new Case("Ingest %,d %s, full store, indexes in use".formatted(batch, order), "2×"),
                    batch,
                    relay -> true,
                    new Ingest(before, events).betweenSyncs());
        }

        private void memory() {
            Function<Relay, ProcessMemory> memory = relay -> ProcessMemory.withDescendants(
                    Stream.of(requireNonNull(processes.get(relay.name())).split(","))
                            .map(Long::valueOf));
            board.bytes("Resident memory", memory.andThen(ProcessMemory::resident)::apply);
            board.bytes(
                    "Resident memory, less mapped files",
                    memory.andThen(held -> held.resident() - held.mappedFiles())::apply);
        }

        /** This is not timed, so the relays may share the machine. */
        private void fill(Map<URI, List<Corpus.Entry>> contents) {
            int added = Flux.fromIterable(contents.entrySet())
                    .flatMap(relay -> Mono.fromCallable(() -> Workloads.fill(relay.getKey(), relay.getValue()))
                            .subscribeOn(Schedulers.boundedElastic()))
                    .reduce(0, Integer::sum)
                    .blockOptional()
                    .orElseThrow();
            if (added > 0) {
                machine.wrote();
            }
        }
    }
}
