package dev.negentropy.cli.sides;

import dev.negentropy.protocol.Id;
import dev.negentropy.records.SetRecord;
import dev.negentropy.sync.RecordStore;
import dev.negentropy.sync.StoreSide;
import java.io.IOException;
import java.util.Collection;
import java.util.List;
import java.util.Map;

/** The records of a file, held in memory in the file's order. Changes reach the file all at once, on commit. */
public final class FileSide extends StoreSide {

    private final FileName name;
    private final Map<Id, SetRecord> records;
    private boolean changed;

    FileSide(FileName name, Map<Id, SetRecord> records) {
        super(name.toString(), RecordStore.of(records), true);
        this.name = name;
        this.records = records;
    }

    public Collection<SetRecord> records() {
        return records.values();
    }

    @Override
    public void write(List<SetRecord> delete, List<SetRecord> add) throws IOException {
        super.write(delete, add);
        changed = true;
    }

    @Override
    public void commit() {
        if (changed || !name.exists()) {
            name.replace(out -> {
                RecordWriter writer =
                        RecordWriter.begin(name.formatToWrite(), summary().keyed(), out);
                for (SetRecord record : records.values()) {
                    writer.append(record);
                }
                writer.end();
            });
        }
    }
}
