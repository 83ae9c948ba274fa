package dev.negentropy.sets.store;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.negentropy.records.SetRecord;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What the change log keeps of a keyed set's record, besides its item. */
public record VersionKey(String key, boolean deletion) {

    static VersionKey of(SetRecord version) {
        return new VersionKey(requireNonNull(version.key()), version.isDeletion());
    }

    /** Writes the column {@code set_changes.keys}. */
    static byte[] pack(List<VersionKey> keys) {
        List<byte[]> texts =
                keys.stream().map(each -> each.key().getBytes(UTF_8)).toList();
        ByteBuffer packed = ByteBuffer.allocate(
                texts.stream().mapToInt(text -> 1 + Short.BYTES + text.length).sum());
        for (int i = 0; i < keys.size(); i++) {
            packed.put((byte) (keys.get(i).deletion() ? 1 : 0))
                    .putShort((short) texts.get(i).length)
                    .put(texts.get(i));
        }
        return packed.array();
    }

    static List<VersionKey> unpack(byte @Nullable [] column) {
        List<VersionKey> keys = new ArrayList<>();
        for (ByteBuffer packed = ByteBuffer.wrap(requireNonNullElse(column, new byte[0])); packed.hasRemaining(); ) {
            boolean deletion = packed.get() == 1;
            byte[] text = new byte[packed.getShort()];
            packed.get(text);
            keys.add(new VersionKey(new String(text, UTF_8), deletion));
        }
        return keys;
    }
}
