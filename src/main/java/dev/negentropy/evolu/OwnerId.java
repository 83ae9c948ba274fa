package dev.negentropy.evolu;

import dev.negentropy.sets.store.SetName;
import java.util.HexFormat;

/** The 16 bytes that identify an owner. Whoever knows them may read its encrypted changes. */
record OwnerId(long high, long low) {
    static final String SET_PREFIX = "evolu:";

    SetName set() {
        return new SetName(
                SET_PREFIX + HexFormat.of().toHexDigits(high) + HexFormat.of().toHexDigits(low));
    }
}
