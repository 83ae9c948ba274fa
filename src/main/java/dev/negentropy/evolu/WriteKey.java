package dev.negentropy.evolu;

import dev.negentropy.protocol.Id;
import java.nio.ByteBuffer;

/** The 16 secret bytes that allow writing to an owner. */
record WriteKey(long high, long low) {
    /** A fast hash is enough, since a key is as hard to guess as 128 random bits. */
    KeyHash hashFor(OwnerId owner) {
        return new KeyHash(Id.sha256(ByteBuffer.allocate(4 * Long.BYTES)
                .putLong(owner.high())
                .putLong(owner.low())
                .putLong(high)
                .putLong(low)
                .array()));
    }

    @Override
    public String toString() {
        return "WriteKey[hidden]";
    }
}
