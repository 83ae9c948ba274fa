package dev.negentropy.cli;

import dev.negentropy.index.VectorStorage;
import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.Storage;
import dev.negentropy.records.Checksum;
import dev.negentropy.records.SetRecord;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;

/** The records of a file, held in memory in the file's order. */
final class FileSide implements Side {

    private final FileName name;
    private final Map<Id, SetRecord> records;

    FileSide(FileName name, Map<Id, SetRecord> records) {
        this.name = name;
        this.records = records;
    }

    Storage items() {
        return VectorStorage.of(records.values().stream().map(SetRecord::item).toList());
    }

    List<SetRecord> records() {
        return List.copyOf(records.values());
    }

    @Override
    public long size() {
        return records.size();
    }

    @Override
    public long bytes() {
        return records.values().stream()
                .mapToLong(record -> (long) RECORD_BYTES + record.payloadLength())
                .sum();
    }

    @Override
    public Checksum checksum() {
        return Checksum.EMPTY.plus(records.values());
    }

    @Override
    public List<SetRecord> fetch(List<Id> ids) {
        return ids.stream().map(records::get).filter(Objects::nonNull).toList();
    }

    @Override
    public void forEach(Consumer<SetRecord> action) {
        records.values().forEach(action);
    }

    @Override
    public void change(List<SetRecord> additions, List<Id> deletions) {
        if (additions.isEmpty() && deletions.isEmpty() && name.exists()) {
            return;
        }
        deletions.forEach(records::remove);
        additions.forEach(record -> records.put(record.item().id(), record));
        name.replace(out -> RecordWriter.write(this, name.formatToWrite(), out));
    }
}
