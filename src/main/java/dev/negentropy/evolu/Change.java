package dev.negentropy.evolu;

import dev.negentropy.protocol.Id;
import dev.negentropy.records.Payload;

/** One edit. Its content is encrypted, and has other bytes each time that a device sends it. */
record Change(Timestamp timestamp, Payload content) {
    /** Identifies a change together with the bytes in which it was sent. */
    record Ref(Timestamp timestamp, long contentHash) {}

    Ref ref() {
        return new Ref(timestamp, Id.sha256(content.bytes()).word0());
    }
}
