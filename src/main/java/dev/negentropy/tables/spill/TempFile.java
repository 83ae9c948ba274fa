package dev.negentropy.tables.spill;

import dev.negentropy.tables.TableException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.StandardOpenOption;

/**
 * A file that is appended to, and read from any offset. On Linux and macOS it has no name once it is open, so it is
 * gone however the process ends. One thread uses it at a time.
 */
public final class TempFile implements AutoCloseable {

    private final FileChannel channel;
    private final ByteBuffer unwritten = ByteBuffer.allocate(1 << 16);
    private long written;

    public TempFile() {
        try {
            this.channel = FileChannel.open(
                    Files.createTempFile("negentropy-", ".tmp"),
                    StandardOpenOption.READ,
                    StandardOpenOption.WRITE,
                    StandardOpenOption.DELETE_ON_CLOSE);
        } catch (IOException e) {
            throw failure(e);
        }
    }

    public long size() {
        return written + unwritten.position();
    }

    public void append(byte[] bytes, int length) {
        for (int done = 0; done < length; ) {
            int count = Math.min(length - done, unwritten.remaining());
            unwritten.put(bytes, done, count);
            done += count;
            if (!unwritten.hasRemaining()) {
                flush();
            }
        }
    }

    /** Returns an unbuffered stream of the bytes from an offset on. It need not be closed. */
    public InputStream from(long offset) {
        flush();
        return new InputStream() {
            private long position = offset;

            @Override
            public int read() throws IOException {
                byte[] one = new byte[1];
                return read(one, 0, 1) < 0 ? -1 : Byte.toUnsignedInt(one[0]);
            }

            @Override
            public int read(byte[] target, int start, int length) throws IOException {
                int count = channel.read(ByteBuffer.wrap(target, start, length), position);
                position += Math.max(count, 0);
                return count;
            }
        };
    }

    @Override
    public void close() {
        try {
            channel.close();
        } catch (IOException e) {
            throw failure(e);
        }
    }

    static TableException failure(IOException cause) {
        String reason = cause instanceof NoSuchFileException ? "it does not exist" : String.valueOf(cause.getMessage());
        return new TableException(
                "The temporary folder " + System.getProperty("java.io.tmpdir") + " cannot be used: " + reason
                        + ". Name another with java -Djava.io.tmpdir=DIR",
                cause);
    }

    private void flush() {
        try {
            for (unwritten.flip(); unwritten.hasRemaining(); ) {
                written += channel.write(unwritten, written);
            }
            unwritten.clear();
        } catch (IOException e) {
            throw failure(e);
        }
    }
}
