package dev.negentropy.sync;

import dev.negentropy.protocol.Id;
import dev.negentropy.records.SetRecord;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;

/** A map as a store. */
record MapStore(Map<Id, SetRecord> records) implements RecordStore {

    @Override
    public void forEach(Consumer<SetRecord> action) {
        records.values().forEach(action);
    }

    @Override
    public Collection<SetRecord> fetch(List<Id> ids) {
        return ids.stream().map(records::get).filter(Objects::nonNull).toList();
    }

    /** Overwrites before it removes, so that another thread never finds a replaced record absent. */
    @Override
    public void replace(List<Id> delete, List<SetRecord> add) {
        Set<Id> gone = new HashSet<>(delete);
        for (SetRecord record : add) {
            records.put(record.id(), record);
            gone.remove(record.id());
        }
        gone.forEach(records::remove);
    }
}
