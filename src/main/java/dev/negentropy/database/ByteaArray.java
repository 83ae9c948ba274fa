package dev.negentropy.database;

import dev.negentropy.protocol.Id;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.r2dbc.postgresql.codec.PostgresqlObjectId;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A parameter of the type {@code bytea[]}. Never bind a {@code byte[][]} in its place: the driver writes that as text,
 * which the server reads as other bytes, and leaks memory for every element.
 */
public final class ByteaArray {
    private static final int NULL_LENGTH = -1;

    private final List<byte @Nullable []> elements = new ArrayList<>();

    private ByteaArray() {}

    public static <T> ByteaArray of(Collection<T> values, Function<T, byte @Nullable []> toBytes) {
        ByteaArray array = new ByteaArray();
        values.forEach(value -> array.elements.add(toBytes.apply(value)));
        return array;
    }

    public static ByteaArray ofIds(Collection<Id> ids) {
        return of(ids, Id::toBytes);
    }

    /** Writes it in PostgreSQL's binary format. */
    ByteBuf encode() {
        int dimensions = 1;
        int mayHoldNull = 1;
        int firstIndex = 1;
        ByteBuf encoded = Unpooled.copyInt(
                dimensions, mayHoldNull, PostgresqlObjectId.BYTEA.getObjectId(), elements.size(), firstIndex);
        for (byte[] element : elements) {
            if (element == null) {
                encoded.writeInt(NULL_LENGTH);
            } else {
                encoded.writeInt(element.length).writeBytes(element);
            }
        }
        return encoded;
    }
}
