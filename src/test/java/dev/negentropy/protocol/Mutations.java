package dev.negentropy.protocol;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Random;

/** Corrupts a valid input, as a faulty network or encoder would. */
public final class Mutations {

    private Mutations() {}

    public static byte[] of(Random random, byte[] original) {
        byte[] bytes = original.clone();
        for (int left = 1 + random.nextInt(3); left > 0 && bytes.length > 0; left--) {
            int at = random.nextInt(random.nextBoolean() ? Math.min(bytes.length, 40) : bytes.length);
            int end = Math.min(bytes.length, at + 1 + random.nextInt(12));
            switch (random.nextInt(6)) {
                case 0 -> bytes[at] = (byte) (bytes[at] ^ (1 << random.nextInt(8)));
                case 1 -> bytes[at] = (byte) random.nextInt(128);
                case 2 -> Arrays.fill(bytes, at, end, (byte) 0xFF);
                case 3 -> bytes = Arrays.copyOf(bytes, at);
                case 4 -> bytes = join(bytes, at, end);
                default -> bytes = join(bytes, end, at);
            }
        }
        return bytes;
    }

    /** Joins a head and a tail, which cuts out or repeats what lies between. */
    private static byte[] join(byte[] bytes, int headEnd, int tailStart) {
        return ByteBuffer.allocate(headEnd + bytes.length - tailStart)
                .put(bytes, 0, headEnd)
                .put(bytes, tailStart, bytes.length - tailStart)
                .array();
    }
}
