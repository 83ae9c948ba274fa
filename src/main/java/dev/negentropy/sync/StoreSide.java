package dev.negentropy.sync;

import static java.util.Objects.requireNonNull;

import dev.negentropy.index.VectorStorage;
import dev.negentropy.protocol.Bound;
import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.Item;
import dev.negentropy.protocol.Storage;
import dev.negentropy.records.Checksum;
import dev.negentropy.records.SetRecord;
import dev.negentropy.sync.side.Party;
import dev.negentropy.sync.side.RecordPage;
import dev.negentropy.sync.side.Side;
import dev.negentropy.sync.side.Summary;
import java.io.IOException;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.BinaryOperator;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** A {@link RecordStore} as a side. It keeps the store's ids in memory, and not its payloads. */
public class StoreSide implements Side {

    private static final int PAGE_RECORDS = 1000;

    private final String name;
    private final RecordStore store;
    private final boolean exclusive;

    private @Nullable Summary summary;

    /** The items that are being read in order. */
    private Storage reading = VectorStorage.of(List.of());

    /** The item of each key, from the first merge until the next snapshot. */
    private @Nullable Map<String, Item> latest;

    /** Takes a store that others may write to, so each summary reads it again. */
    public StoreSide(String name, RecordStore store) {
        this(name, store, false);
    }

    /** The summary of an exclusive store, which only this side changes, is kept until the next write. */
    protected StoreSide(String name, RecordStore store, boolean exclusive) {
        this.name = name;
        this.store = store;
        this.exclusive = exclusive;
    }

    @Override
    public Summary summary() throws IOException {
        if (summary == null || !exclusive) {
            summary = summarize();
        }
        return summary;
    }

    private Summary summarize() throws IOException {
        var totals = new Consumer<SetRecord>() {
            long size;
            long bytes;
            Checksum checksum = Checksum.EMPTY;
            boolean keyed;

            @Override
            public void accept(SetRecord record) {
                size++;
                keyed |= record.key() != null;
                bytes += record.bytes();
                checksum = checksum.plus(record);
            }
        };
        store.forEach(totals);
        return new Summary(
                totals.size,
                totals.bytes,
                totals.checksum,
                totals.size == 0 ? Summary.State.EMPTY : Summary.State.FILLED,
                totals.keyed);
    }

    @Override
    public Party openParty() throws IOException {
        latest = null;
        return new Party.Local(items(), () -> {});
    }

    @Override
    public RecordPage read(@Nullable Item after) throws IOException {
        if (after == null) {
            reading = items();
        }
        int from = after == null ? 0 : reading.lowerBound(0, reading.size(), Bound.at(after)) + 1;
        List<SetRecord> records = List.of();
        for (; records.isEmpty() && from < reading.size(); from += PAGE_RECORDS) {
            Map<Id, Item> items = new LinkedHashMap<>();
            reading.forEach(from, Math.min(reading.size(), from + PAGE_RECORDS), item -> items.put(item.id(), item));
            // One that was given another timestamp meanwhile would be out of order.
            records = fetch(List.copyOf(items.keySet())).records().stream()
                    .filter(record -> record.item().equals(items.get(record.id())))
                    .toList();
        }
        return new RecordPage(records, from < reading.size());
    }

    @Override
    public RecordPage fetch(List<Id> ids) throws IOException {
        Map<Id, SetRecord> found = new HashMap<>();
        store.fetch(ids).forEach(record -> found.put(record.id(), record));
        return new RecordPage(
                ids.stream().map(found::get).filter(Objects::nonNull).toList(), false);
    }

    @Override
    public void write(List<SetRecord> delete, List<SetRecord> add) throws IOException {
        summary = null;
        store.replace(delete.stream().map(SetRecord::id).toList(), add);
    }

    @Override
    public List<Id> wanted(List<Id> ids) throws IOException {
        Set<Id> held = store.fetch(ids).stream().map(SetRecord::id).collect(Collectors.toSet());
        return ids.stream().filter(id -> !held.contains(id)).toList();
    }

    @Override
    public long merge(List<SetRecord> versions) throws IOException {
        if (latest == null) {
            latest = latestByKey(store);
        }
        Map<String, Item> held = latest;
        Map<String, SetRecord> winners = new LinkedHashMap<>();
        for (SetRecord version : versions) {
            String key = requireNonNull(version.key());
            Item rival = winners.containsKey(key) ? winners.get(key).item() : held.get(key);
            if (rival == null || version.item().compareTo(rival) > 0) {
                winners.put(key, version);
            }
        }
        if (!winners.isEmpty()) {
            List<Id> displaced = winners.keySet().stream()
                    .map(held::get)
                    .filter(Objects::nonNull)
                    .map(Item::id)
                    .toList();
            write(fetch(displaced).records(), List.copyOf(winners.values()));
            winners.forEach((key, version) -> held.put(key, version.item()));
        }
        return winners.size();
    }

    @Override
    public boolean canDeleteVersions() {
        return true;
    }

    @Override
    public String toString() {
        return name;
    }

    private Storage items() throws IOException {
        VectorStorage items = new VectorStorage();
        store.forEach(record -> items.insert(record.item()));
        items.seal();
        return items;
    }

    /** Returns the item of each key's latest version. */
    public static Map<String, Item> latestByKey(RecordStore store) throws IOException {
        Map<String, Item> items = new HashMap<>();
        store.forEach(record -> {
            String key = record.key();
            if (key != null) {
                items.merge(key, record.item(), BinaryOperator.maxBy(Comparator.naturalOrder()));
            }
        });
        return items;
    }
}
