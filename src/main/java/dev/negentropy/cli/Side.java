package dev.negentropy.cli;

import dev.negentropy.protocol.Id;
import dev.negentropy.records.Checksum;
import dev.negentropy.records.SetRecord;
import java.util.List;
import java.util.function.Consumer;

/** One of the two copies that a command works on. */
sealed interface Side permits FileSide, SetSide {

    /** What a record takes besides its payload: a timestamp and an id. */
    int RECORD_BYTES = Long.BYTES + Id.BYTES;

    long size();

    /** Returns what its records take when packed, which is the least that copying them could cost. */
    long bytes();

    Checksum checksum();

    /** Returns those of the records that exist. */
    List<SetRecord> fetch(List<Id> ids);

    void forEach(Consumer<SetRecord> action);

    /** Makes the changes, creating the side if need be. An id that is in both lists has its record replaced. */
    void change(List<SetRecord> additions, List<Id> deletions);
}
