package dev.negentropy.records.io;

import dev.negentropy.access.Refusal;
import dev.negentropy.access.limits.Limit;
import java.io.EOFException;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.zip.GZIPInputStream;
import java.util.zip.ZipException;

/** Inflates gzip up to a limit. An archive that is damaged or cut short is refused. */
public final class BoundedGzip extends InputStream {

    private static final int BUFFER_BYTES = 8192;

    private final InputStream inflating;
    private final Limit limit;
    private long size;

    public BoundedGzip(InputStream source, Limit limit) throws IOException {
        this.limit = limit;
        try {
            this.inflating = new GZIPInputStream(new AlwaysAvailable(source), BUFFER_BYTES);
        } catch (ZipException | EOFException e) {
            throw damaged();
        }
    }

    @Override
    public int read() throws IOException {
        byte[] one = new byte[1];
        return read(one, 0, 1) < 0 ? -1 : Byte.toUnsignedInt(one[0]);
    }

    @Override
    public int read(byte[] target, int offset, int length) throws IOException {
        try {
            int count = inflating.read(target, offset, length);
            size += Math.max(count, 0);
            limit.check(size, "The body's size in bytes, once inflated,");
            return count;
        } catch (ZipException | EOFException e) {
            throw damaged();
        }
    }

    @Override
    public void close() throws IOException {
        inflating.close();
    }

    private static Refusal damaged() {
        return new Refusal(Refusal.Code.INVALID_REQUEST, "The gzip data is damaged or cut short");
    }

    /** If no bytes are available between two joined archives, the JDK silently drops the second. */
    private static final class AlwaysAvailable extends FilterInputStream {

        AlwaysAvailable(InputStream source) {
            super(source);
        }

        @Override
        public int available() {
            return 1;
        }
    }
}
