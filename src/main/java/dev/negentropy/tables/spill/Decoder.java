package dev.negentropy.tables.spill;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.negentropy.tables.Row;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Iterator;
import java.util.function.Function;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/** Reads from a temporary file what an {@link Encoder} wrote. */
public final class Decoder {

    private static final int ONE_ROW_BYTES = 512;
    private static final int MANY_ROWS_BYTES = 1 << 14;

    private final InputStream source;
    private final ByteBuffer buffer;

    private Decoder(TempFile file, long offset, int bufferBytes) {
        this.source = file.from(offset);
        this.buffer = ByteBuffer.allocate(bufferBytes).flip();
    }

    public static Row rowAt(TempFile file, long offset) {
        return new Decoder(file, offset, ONE_ROW_BYTES).row();
    }

    /** Reads a number of entries in turn, as they are asked for. */
    public static <T> Iterator<T> entries(TempFile file, long offset, long count, Function<Decoder, T> entry) {
        Decoder decoder = new Decoder(file, offset, MANY_ROWS_BYTES);
        return LongStream.range(0, count)
                .mapToObj(index -> entry.apply(decoder))
                .iterator();
    }

    public long number() {
        long number = 0;
        for (int shift = 0; ; shift += 7) {
            fill();
            byte next = buffer.get();
            number |= (next & 0x7fL) << shift;
            if (next >= 0) {
                return number;
            }
        }
    }

    public Row row() {
        @Nullable String[] cells = new String[(int) number()];
        for (int i = 0; i < cells.length; i++) {
            cells[i] = cell();
        }
        return new Row(Arrays.asList(cells), number());
    }

    private @Nullable String cell() {
        int length = (int) number() - 1;
        if (length < 0) {
            return null;
        }
        byte[] utf8 = new byte[length];
        for (int done = 0; done < length; ) {
            fill();
            int count = Math.min(length - done, buffer.remaining());
            buffer.get(utf8, done, count);
            done += count;
        }
        return new String(utf8, UTF_8);
    }

    private void fill() {
        try {
            if (!buffer.hasRemaining()) {
                int count = source.read(buffer.array());
                if (count < 0) {
                    throw new EOFException("a file in it was cut short");
                }
                buffer.clear().limit(count);
            }
        } catch (IOException e) {
            throw TempFile.failure(e);
        }
    }
}
