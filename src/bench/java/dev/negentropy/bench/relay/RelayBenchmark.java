package dev.negentropy.bench.relay;

import static java.util.Objects.requireNonNull;

import dev.negentropy.bench.support.Copy;
import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.Item;
import java.io.IOException;
import java.net.URI;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Puts relays through the same workloads, one relay at a time, and prints their figures side by side. */
@Command(
        name = "relay",
        description = "Measure Nostr relays on the same events. Each must start with an empty store, and is left full.")
public final class RelayBenchmark implements Callable<Integer> {
    private static final int DIFFERENCES = 1000;
    private static final String NOTES = "{\"kinds\":[1]}";

    @Parameters(
            paramLabel = "NAME=URL",
            arity = "1..*",
            description = "The relays. The ratio compares the first with the last.")
    private Map<String, URI> relays = new LinkedHashMap<>();

    @Option(names = "--events", description = "How many events a full store holds.")
    private int size = 1_000_000;

    @Option(
            names = "--source",
            paramLabel = "URL",
            description = "A further relay, which is filled for the others to catch up from.")
    private @Nullable URI source;

    @Option(
            names = "--pull",
            paramLabel = "NAME=COMMAND",
            description = "A shell command that makes that relay pull all events from the source.")
    private Map<String, String> pulls = new HashMap<>();

    @Option(names = "--only", split = ",", description = "Some of ${COMPLETION-CANDIDATES}.")
    private Set<Part> parts = EnumSet.allOf(Part.class);

    /** In the order in which they fill a store. */
    enum Part {
        EMPTY,
        CATCH_UP,
        SYNC,
        REQ,
        FULL
    }

    @Override
    public Integer call() throws IOException {
        if (source != null && !pulls.keySet().containsAll(relays.keySet())) {
            throw new IllegalArgumentException("With --source, each relay needs a --pull");
        }
        int batch = size / 20;
        List<Corpus.Entry> corpus = Corpus.first(size + batch);
        List<Corpus.Entry> all = corpus.subList(0, size);
        Scoreboard board = new Scoreboard(relays);
        if (parts.contains(Part.EMPTY)) {
            board.rate(
                    "Ingest %,d into an empty store".formatted(batch),
                    batch,
                    (name, relay) -> Workloads.ingest(relay, List.of(), all.subList(0, batch)));
        }
        if (parts.contains(Part.CATCH_UP) && source != null) {
            catchUp(board, source, all);
        }
        if (parts.contains(Part.SYNC) || parts.contains(Part.REQ)) {
            fillAll(all);
        }
        if (parts.contains(Part.SYNC)) {
            sync(board, all);
        }
        if (parts.contains(Part.REQ)) {
            board.time("REQ, 500 events of one author", (name, relay) -> Workloads.query(relay, all));
        }
        if (parts.contains(Part.FULL)) {
            board.rate(
                    "Ingest %,d into the full store".formatted(batch),
                    batch,
                    (name, relay) -> Workloads.ingest(relay, all, corpus.subList(size, corpus.size())));
        }
        return 0;
    }

    /** The events are in no order of time, so the last tenth of them is scattered. */
    private void catchUp(Scoreboard board, URI source, List<Corpus.Entry> all) {
        int missing = size / 10;
        Workloads.fill(source, all);
        fillAll(all.subList(0, size - missing));
        Copy whole = new Copy(Corpus.items(all, event -> true), 0);
        board.time(
                "Catch up %,d scattered events from a peer".formatted(missing),
                (name, relay) -> Workloads.catchUp(relay, requireNonNull(pulls.get(name)), whole));
    }

    /** This is not timed, so the relays may share the machine. */
    private void fillAll(List<Corpus.Entry> events) {
        List.copyOf(relays.values()).parallelStream().forEach(relay -> Workloads.fill(relay, events));
    }

    private static void sync(Scoreboard board, List<Corpus.Entry> all) {
        List<Item> notes = Corpus.items(all, event -> event.kind() == 1);
        Copy copyOfNotes = new Copy(notes, 0);
        board.time(
                "Sync `" + NOTES + "`, the first time", (name, relay) -> Workloads.syncOnce(relay, NOTES, copyOfNotes));
        for (int differences : List.of(0, DIFFERENCES)) {
            sync(
                    board,
                    "`{}`, d = %,d".formatted(differences),
                    "{}",
                    new Copy(Corpus.items(all, event -> true), differences));
            sync(board, "`%s`, d = %,d".formatted(NOTES, differences), NOTES, new Copy(notes, differences));
        }
        Id recipient = Corpus.key(0);
        List<Item> wraps = Corpus.items(all, event -> event.isWrapFor(recipient));
        sync(
                board,
                "one recipient's " + wraps.size() + " gift wraps",
                "{\"kinds\":[1059],\"#p\":[\"" + recipient + "\"]}",
                new Copy(wraps, 0));
    }

    private static void sync(Scoreboard board, String what, String filter, Copy copy) {
        board.time("Sync " + what, (name, relay) -> Workloads.sync(relay, filter, copy));
    }
}
