package dev.negentropy.records;

import dev.negentropy.protocol.Item;
import org.jspecify.annotations.Nullable;

/** One member of a set: the item that the protocol sees, and the content that it stands for, if that is stored. */
public record SetRecord(Item item, @Nullable Payload payload) {

    public int payloadLength() {
        return payload == null ? 0 : payload.bytes().length;
    }
}
