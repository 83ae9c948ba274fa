package dev.negentropy.web.spool;

import java.io.IOException;
import java.io.InputStream;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;

/**
 * A temporary file whose readers are independent, since one may be cancelled while the next starts. A {@code FileChannel}
 * would be closed for all of them when one is interrupted.
 */
final class SpoolFile {

    private final Path path;
    private final RandomAccessFile file;
    private final boolean deleted;

    SpoolFile() throws IOException {
        this.path = Files.createTempFile("negentropy", ".body");
        this.file = new RandomAccessFile(path.toFile(), "rw");
        // Where an open file can be deleted, a crash then leaves nothing behind.
        this.deleted = path.toFile().delete();
    }

    synchronized void append(byte[] bytes, int offset, int length) throws IOException {
        file.seek(file.length());
        file.write(bytes, offset, length);
    }

    /** Returns the contents from the start. */
    InputStream open() {
        return new InputStream() {
            private long position;

            @Override
            public int read() throws IOException {
                byte[] one = new byte[1];
                return read(one, 0, 1) < 0 ? -1 : Byte.toUnsignedInt(one[0]);
            }

            @Override
            public int read(byte[] bytes, int offset, int length) throws IOException {
                int count = readAt(position, bytes, offset, length);
                position += Math.max(0, count);
                return count;
            }

            /** A reader of gzip asks this to learn whether another member follows. */
            @Override
            public int available() throws IOException {
                return remainingAfter(position);
            }
        };
    }

    synchronized void close() throws IOException {
        file.close();
        if (!deleted) {
            Files.deleteIfExists(path);
        }
    }

    private synchronized int readAt(long position, byte[] bytes, int offset, int length) throws IOException {
        file.seek(position);
        return file.read(bytes, offset, length);
    }

    private synchronized int remainingAfter(long position) throws IOException {
        return (int) Math.min(file.length() - position, Integer.MAX_VALUE);
    }
}
