package dev.negentropy.sync;

import dev.negentropy.protocol.Id;
import java.io.Closeable;
import java.io.IOException;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A list of ids that is written once and then read in batches. A long one is kept in a temporary file. */
final class IdSpool implements Closeable {

    static final int BATCH_IDS = 2000;

    private static final int MOST_IN_MEMORY = 50 * BATCH_IDS;

    private final List<Id> newest = new ArrayList<>();
    private @Nullable FileChannel older;
    private long count;

    long count() {
        return count;
    }

    void add(Id id) throws IOException {
        if (newest.size() == MOST_IN_MEMORY) {
            spill();
        }
        newest.add(id);
        count++;
    }

    void addAll(Collection<Id> ids) throws IOException {
        for (Id id : ids) {
            add(id);
        }
    }

    /** Visits all the ids, in the order in which they were added. */
    void forEachBatch(IoConsumer<List<Id>> action) throws IOException {
        FileChannel file = older;
        for (long first = 0; file != null && first < count - newest.size(); first += BATCH_IDS) {
            byte[] bytes =
                    Channels.newInputStream(file.position(first * Id.BYTES)).readNBytes(BATCH_IDS * Id.BYTES);
            action.accept(IntStream.range(0, BATCH_IDS)
                    .mapToObj(i -> Id.read(bytes, i * Id.BYTES))
                    .toList());
        }
        for (List<Id> batch : Batch.cut(newest, BATCH_IDS)) {
            action.accept(batch);
        }
    }

    @Override
    public void close() throws IOException {
        if (older != null) {
            older.close();
        }
    }

    private void spill() throws IOException {
        if (older == null) {
            older = FileChannel.open(
                    Files.createTempFile("negentropy", ".ids"),
                    StandardOpenOption.READ,
                    StandardOpenOption.WRITE,
                    StandardOpenOption.DELETE_ON_CLOSE);
        }
        byte[] bytes = new byte[newest.size() * Id.BYTES];
        for (int i = 0; i < newest.size(); i++) {
            newest.get(i).write(bytes, i * Id.BYTES);
        }
        Channels.newOutputStream(older.position(older.size())).write(bytes);
        newest.clear();
    }
}
