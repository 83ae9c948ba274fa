package dev.negentropy.peers.sets;

import dev.negentropy.access.Refusal;
import dev.negentropy.client.CatalogRoutes;
import dev.negentropy.peers.runs.PeerFailure;
import dev.negentropy.peers.runs.RunContext;
import dev.negentropy.protocol.BacklogInitiator;
import dev.negentropy.protocol.Round;
import dev.negentropy.records.CatalogEntry;
import dev.negentropy.session.IndexCache;
import dev.negentropy.sets.catalog.SetPattern;
import dev.negentropy.sets.store.SetName;
import dev.negentropy.sync.side.Party;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Finds which of the sets that match a pattern differ between us and a peer. */
final class CatalogComparison {

    private static final int FRAME_SIZE_LIMIT = 500_000;

    /** Each takes 8 bytes until it is looked up, and a peer can list any number. */
    private static final int MAX_DIFFERENCES = 4_000_000;

    private final RunContext run;
    private final SetPattern pattern;
    private final LocalCatalog local;
    private final CatalogRoutes remote;
    private final Consumer<Difference> differences;

    /** A set that differs, and which sides have it. */
    record Difference(SetName set, boolean here, boolean there) {}

    CatalogComparison(
            RunContext run,
            SetPattern pattern,
            LocalCatalog local,
            CatalogRoutes remote,
            Consumer<Difference> differences) {
        this.run = run;
        this.pattern = pattern;
        this.local = local;
        this.remote = remote;
        this.differences = differences;
    }

    /** Compares the sets with the given names, or all sets if there is no list. */
    void compare(Optional<Set<String>> names) {
        try {
            lookUp(
                    names.isEmpty()
                            ? reconcile()
                            : names.get().stream()
                                    .filter(pattern::matches)
                                    .mapToLong(CatalogEntry::nameHash)
                                    .toArray());
        } catch (IOException e) {
            if (!CatalogRoutes.isUnsupported(e)) {
                throw run.failure(e);
            }
            mergeLists();
        }
    }

    /** Returns the name hashes of the sets that differ. Both snapshots are released before any set is synced. */
    private long[] reconcile() throws IOException {
        LongStream.Builder hashes = LongStream.builder();
        long count = 0;
        // In this order, the peer reads its catalog while we read ours.
        try (Party.Remote theirs = remote.openParty();
                IndexCache.Pinned ours = local.pinIndex(run.peer(), pattern)) {
            BacklogInitiator initiator = BacklogInitiator.planning(ours.storage(), FRAME_SIZE_LIMIT);
            for (Optional<byte[]> message = Optional.of(initiator.initiate()); message.isPresent(); ) {
                Round round = initiator.reconcile(theirs.respond(message.get()));
                Stream.concat(round.have().stream(), round.need().stream())
                        .mapToLong(CatalogEntry::nameHash)
                        .forEach(hashes);
                count += round.have().size() + round.need().size();
                if (count > MAX_DIFFERENCES) {
                    throw PeerFailure.permanent(
                            "The catalogs differ in over " + MAX_DIFFERENCES + " items. Use narrower patterns");
                }
                message = round.next();
            }
        }
        return hashes.build().sorted().toArray();
    }

    /** A set that both sides have is found twice by the protocol, so its hash repeats in sorted order. */
    private void lookUp(long[] nameHashes) throws IOException {
        List<Long> batch = new ArrayList<>();
        for (int i = 0; i < nameHashes.length; i++) {
            if (i == 0 || nameHashes[i] != nameHashes[i - 1]) {
                batch.add(nameHashes[i]);
            }
            if (!batch.isEmpty() && (batch.size() == CatalogEntry.MAX_LOOKUP || i == nameHashes.length - 1)) {
                lookUpBatch(List.copyOf(batch));
                batch.clear();
            }
        }
    }

    private void lookUpBatch(List<Long> nameHashes) throws IOException {
        Map<String, CatalogEntry> theirs = new TreeMap<>();
        remote.lookUp(nameHashes).forEach(entry -> theirs.put(entry.name(), entry));
        for (CatalogEntry ours : local.lookUp(run.peer(), pattern, nameHashes)) {
            comparePair(ours.name(), ours, theirs.remove(ours.name()));
        }
        theirs.forEach((name, entry) -> comparePair(name, null, entry));
    }

    private void mergeLists() {
        RemoteSetList theirs = new RemoteSetList(run, remote, pattern);
        Consumer<CatalogEntry> onlyTheirs = entry -> comparePair(entry.name(), null, entry);
        local.forEach(
                run.peer(), pattern, ours -> comparePair(ours.name(), ours, theirs.advanceTo(ours.name(), onlyTheirs)));
        theirs.advanceTo(pattern.last(), onlyTheirs);
    }

    private void comparePair(String name, @Nullable CatalogEntry ours, @Nullable CatalogEntry theirs) {
        // The pattern is the peer's whole grant here, so no name that it sends may lead outside it.
        if (!pattern.matches(name) || !SetName.isValid(name)) {
            throw PeerFailure.permanent("The peer broke the protocol: it listed the set " + Refusal.quote(name));
        }
        if (!Objects.equals(ours, theirs)) {
            differences.accept(new Difference(new SetName(name), ours != null, theirs != null));
        }
    }
}
