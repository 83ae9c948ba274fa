package dev.negentropy.database;

import java.security.SecureRandom;

/**
 * A point in the history of a change log.
 *
 * <p>The version alone does not identify one: after a restore, or the promotion of a standby that was behind, the same
 * versions are given to other changes. Their marks differ.
 *
 * @param mark the random number that was stored with the change that made this version
 */
public record LogPosition(long version, long mark) {

    private static final SecureRandom RANDOM = new SecureRandom();

    public static long newMark() {
        return RANDOM.nextLong();
    }
}
