package dev.negentropy.cli.sides;

import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.function.LongConsumer;

/** Reports how many bytes are read through it. */
final class CountedStream extends FilterInputStream {

    private final LongConsumer counter;

    CountedStream(InputStream source, LongConsumer counter) {
        super(source);
        this.counter = counter;
    }

    @Override
    public int read() throws IOException {
        int next = super.read();
        counter.accept(next < 0 ? 0 : 1);
        return next;
    }

    @Override
    public int read(byte[] target, int offset, int length) throws IOException {
        int count = super.read(target, offset, length);
        counter.accept(Math.max(count, 0));
        return count;
    }
}
