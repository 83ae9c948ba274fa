package dev.negentropy.records.io;

import dev.negentropy.records.SetRecord;

/** A record that a client sent, and the line on which it starts.
 *
 * @param needsTimestamp whether it has a key and came with no timestamp, so that its item is still to be decided */
public record SourceRecord(SetRecord record, long line, boolean needsTimestamp) {

    public SourceRecord(SetRecord record, long line) {
        this(record, line, false);
    }
}
