package dev.negentropy.client;

import static java.util.Objects.requireNonNull;

import dev.negentropy.client.http.JsonObject;
import dev.negentropy.protocol.Id;
import dev.negentropy.records.SetRecord;
import dev.negentropy.sync.Batch;
import java.io.IOException;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;

/** Replaces records on a service of the first release, which has no route for it. It stores first what can be stored, and deletes a record only when its replacement is known to fit. A crash between a deletion and its addition leaves one small batch absent until the next sync. */
final class StepwiseReplacement {

    // The service parses a batch this small whole before it looks for conflicts.
    private static final int MOST_PER_BATCH = 100;
    private static final int FULL_BYTES = 256 << 10;

    private final SetRoutes routes;

    StepwiseReplacement(SetRoutes routes) {
        this.routes = routes;
    }

    void write(List<SetRecord> delete, List<SetRecord> add) throws IOException {
        Map<Id, SetRecord> old = new HashMap<>();
        delete.forEach(record -> old.put(record.id(), record));
        List<SetRecord> underNewIds =
                add.stream().filter(record -> !old.containsKey(record.id())).toList();
        List<SetRecord> underOldIds =
                add.stream().filter(record -> old.containsKey(record.id())).toList();
        if (!underNewIds.isEmpty()) {
            routes.add(underNewIds);
        }
        for (Iterator<SetRecord> rest = underOldIds.iterator(); rest.hasNext(); ) {
            List<SetRecord> batch = new Batch<SetRecord>(MOST_PER_BATCH, FULL_BYTES).takeFrom(rest, SetRecord::bytes);
            swap(
                    batch.stream()
                            .map(record -> requireNonNull(old.remove(record.id())))
                            .toList(),
                    batch);
        }
        routes.deleteAll(List.copyOf(old.keySet()));
    }

    private void swap(List<SetRecord> old, List<SetRecord> replacements) throws IOException {
        checkLimits(replacements);
        checkQuota(bytesOf(replacements) - bytesOf(old));
        try {
            routes.deleteAll(old.stream().map(SetRecord::id).toList());
            routes.add(replacements);
        } catch (IOException e) {
            restore(old, e);
            throw e;
        }
    }

    /** Sends the records while the old ones are still there. The service gets as far as the conflict only if they pass its limits. */
    private void checkLimits(List<SetRecord> replacements) throws IOException {
        try {
            routes.add(replacements);
        } catch (RefusedException e) {
            if (!e.code().equals("record_conflict")) {
                throw e;
            }
        }
    }

    private void checkQuota(long growth) throws IOException {
        JsonObject set = routes.describe();
        if (set.has("quotaBytes") && set.number("bytes") + growth > set.number("quotaBytes")) {
            throw RefusedException.quotaExceeded(set.number("quotaBytes"));
        }
    }

    /** This is refused as a conflict if the replacements did arrive, which is as good. */
    private void restore(List<SetRecord> old, IOException failure) {
        try {
            routes.add(old);
        } catch (IOException e) {
            failure.addSuppressed(e);
        }
    }

    private static long bytesOf(List<SetRecord> records) {
        return records.stream().mapToLong(SetRecord::bytes).sum();
    }
}
