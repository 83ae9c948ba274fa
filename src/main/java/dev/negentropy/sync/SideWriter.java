package dev.negentropy.sync;

import dev.negentropy.protocol.Id;
import dev.negentropy.records.Checksum;
import dev.negentropy.records.SetRecord;
import dev.negentropy.sync.side.Side;
import java.io.Closeable;
import java.io.IOException;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Stream;

/** Makes one side like the other, in batches that stay well within a service's limits, and remembers what it wrote. */
final class SideWriter implements Closeable {

    private final Side side;
    private final Side source;
    private final SyncListener listener;

    /** In each pair, A's is the record to be written and B's the record that it replaces. */
    private final Batch<RecordPair> waiting = new Batch<>();

    private final IdSpool touched = new IdSpool();
    private Checksum added = Checksum.EMPTY;
    private Checksum deleted = Checksum.EMPTY;
    private SyncResult.Changes changes = SyncResult.Changes.NONE;

    SideWriter(Side side, Side source, SyncListener listener) {
        this.side = side;
        this.source = source;
        this.listener = listener;
    }

    /** Replaces B's record by A's, in one write, by {@link #flush} at the latest. */
    void apply(RecordPair pair) throws IOException {
        if (waiting.add(pair, pair.bytesInA() + pair.bytesInB())) {
            flush();
        }
    }

    void flush() throws IOException {
        List<RecordPair> batch = waiting.take();
        int planned = batch.size();
        skipDeletionsThatTheSourceHolds(batch);
        List<SetRecord> add =
                batch.stream().map(RecordPair::a).filter(Objects::nonNull).toList();
        List<SetRecord> delete =
                batch.stream().map(RecordPair::b).filter(Objects::nonNull).toList();
        if (!batch.isEmpty()) {
            side.write(delete, add);
            listener.wrote(side, delete.size(), add.size());
        }
        touched.addAll(Stream.concat(delete.stream(), add.stream())
                .map(SetRecord::id)
                .distinct()
                .toList());
        added = added.plus(add);
        deleted = deleted.plus(delete);
        long replaced = add.size() + delete.size() - (long) batch.size();
        changes = changes.plus(new SyncResult.Changes(add.size() - replaced, replaced, delete.size() - replaced));
        listener.advanced(planned);
    }

    SyncResult.Changes changes() {
        return changes;
    }

    /** Returns by how much the writes have moved the side's checksum. */
    Checksum written() {
        return added.minus(deleted);
    }

    /** Reads back every id that was written, and tells whether the side has what it was given. */
    boolean holdsWhatWasWritten() throws IOException {
        AtomicReference<Checksum> missing = new AtomicReference<>(added);
        touched.forEachBatch(ids -> RecordCursor.overIds(side, ids)
                .forEach(record -> missing.updateAndGet(sum -> sum.minus(List.of(record)))));
        return Checksum.EMPTY.equals(missing.get());
    }

    @Override
    public void close() throws IOException {
        touched.close();
    }

    /** A comparison of a source that is being written can overlook a record, so the source is asked once more. */
    private void skipDeletionsThatTheSourceHolds(List<RecordPair> batch) throws IOException {
        List<Id> toDelete = batch.stream()
                .filter(pair -> pair.a() == null)
                .map(RecordPair::id)
                .toList();
        Set<Id> held = new HashSet<>();
        RecordCursor.overIds(source, toDelete).forEach(record -> held.add(record.id()));
        batch.removeIf(pair -> pair.a() == null && held.contains(pair.id()));
    }
}
