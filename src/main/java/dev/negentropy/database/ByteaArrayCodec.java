package dev.negentropy.database;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.r2dbc.postgresql.api.PostgresqlConnection;
import io.r2dbc.postgresql.client.EncodedParameter;
import io.r2dbc.postgresql.codec.Codec;
import io.r2dbc.postgresql.codec.CodecRegistry;
import io.r2dbc.postgresql.codec.PostgresqlObjectId;
import io.r2dbc.postgresql.extension.CodecRegistrar;
import io.r2dbc.postgresql.message.Format;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/** The driver codec that encodes a {@link ByteaArray}. */
final class ByteaArrayCodec implements Codec<ByteaArray>, CodecRegistrar {

    @Override
    public Mono<Void> register(PostgresqlConnection connection, ByteBufAllocator allocator, CodecRegistry codecs) {
        return Mono.fromRunnable(() -> codecs.addFirst(this));
    }

    @Override
    public boolean canEncode(Object value) {
        return value instanceof ByteaArray;
    }

    @Override
    public EncodedParameter encode(Object value) {
        return encode(value, PostgresqlObjectId.BYTEA_ARRAY.getObjectId());
    }

    @Override
    public EncodedParameter encode(Object value, int type) {
        return new EncodedParameter(Format.FORMAT_BINARY, type, Mono.fromSupplier(((ByteaArray) value)::encode));
    }

    @Override
    public boolean canEncodeNull(Class<?> type) {
        return false;
    }

    @Override
    public EncodedParameter encodeNull() {
        throw new UnsupportedOperationException("An array is never null");
    }

    @Override
    public boolean canDecode(int type, Format format, Class<?> wanted) {
        return false;
    }

    @Override
    public ByteaArray decode(@Nullable ByteBuf buffer, int type, Format format, Class<? extends ByteaArray> wanted) {
        throw new UnsupportedOperationException("Arrays are only sent");
    }
}
