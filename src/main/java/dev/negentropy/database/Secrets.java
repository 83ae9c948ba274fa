package dev.negentropy.database;

import java.security.SecureRandom;
import java.util.HexFormat;

/** Generates cryptographically random values. */
public final class Secrets {

    private static final SecureRandom RANDOM = new SecureRandom();

    private Secrets() {}

    /** Returns {@code length} random bytes, in lower-case hex. */
    public static String randomHex(int length) {
        byte[] bytes = new byte[length];
        RANDOM.nextBytes(bytes);
        return HexFormat.of().formatHex(bytes);
    }
}
