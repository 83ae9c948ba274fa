package dev.negentropy.tables.spill;

import java.io.DataInputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** The hashes of one table's keys and rows, on disk. They are partitioned by key, so that a part fits in memory. */
public final class RowHashes implements AutoCloseable {

    public static final int PARTITIONS = 512;

    private static final int ENTRY_BYTES = 4 * Long.BYTES;
    private static final int BLOCK_BYTES = 512 * ENTRY_BYTES;

    private final TempFile file = new TempFile();
    private final List<Partition> partitions =
            Stream.generate(Partition::new).limit(PARTITIONS).toList();

    /** Takes one row's entry. */
    public interface Visitor {
        /** The row's hash is in two halves. The reference is whatever finds the row again. */
        void visit(long keyHash, long rowHashHigh, long rowHashLow, long reference);
    }

    private static final class Partition {
        final List<Long> blockOffsets = new ArrayList<>();
        final byte[] lastBytes = new byte[BLOCK_BYTES];
        final ByteBuffer lastBlock = ByteBuffer.wrap(lastBytes);
    }

    public void add(long keyHash, long rowHashHigh, long rowHashLow, long reference) {
        // A key's hash may be a small integer, so its bits are mixed first.
        Partition partition = partitions.get((int) ((keyHash * 0x9e3779b97f4a7c15L) >>> 48) % PARTITIONS);
        ByteBuffer block = partition
                .lastBlock
                .putLong(keyHash)
                .putLong(rowHashHigh)
                .putLong(rowHashLow)
                .putLong(reference);
        if (!block.hasRemaining()) {
            partition.blockOffsets.add(file.size());
            file.append(partition.lastBytes, BLOCK_BYTES);
            block.clear();
        }
    }

    public void forEachIn(int partitionIndex, Visitor visitor) {
        Partition partition = partitions.get(partitionIndex);
        byte[] block = new byte[BLOCK_BYTES];
        try {
            for (long offset : partition.blockOffsets) {
                new DataInputStream(file.from(offset)).readFully(block);
                visit(ByteBuffer.wrap(block), visitor);
            }
        } catch (IOException e) {
            throw TempFile.failure(e);
        }
        visit(partition.lastBlock.duplicate().flip(), visitor);
    }

    @Override
    public void close() {
        file.close();
    }

    private static void visit(ByteBuffer block, Visitor visitor) {
        while (block.hasRemaining()) {
            visitor.visit(block.getLong(), block.getLong(), block.getLong(), block.getLong());
        }
    }
}
