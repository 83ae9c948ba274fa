package dev.negentropy.protocol;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;

/** Reads and writes eight bytes at a time, most significant first. */
final class Words {

    private static final VarHandle LONGS = MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.BIG_ENDIAN);

    private Words() {}

    static long read(byte[] bytes, int offset) {
        return (long) LONGS.get(bytes, offset);
    }

    static void write(byte[] bytes, int offset, long word) {
        LONGS.set(bytes, offset, word);
    }
}
