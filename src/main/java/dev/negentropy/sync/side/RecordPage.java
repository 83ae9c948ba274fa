package dev.negentropy.sync.side;

import dev.negentropy.records.SetRecord;
import java.util.List;

/**
 * As many records as a side returns at once.
 *
 * @param more whether others may follow the last one. A page that has more is not empty
 */
public record RecordPage(List<SetRecord> records, boolean more) {}
