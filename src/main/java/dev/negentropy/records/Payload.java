package dev.negentropy.records;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.util.Arrays;
import java.util.Base64;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A record's content: any bytes. The array is shared, not copied, and must not be changed. */
public final class Payload {

    private final byte[] bytes;

    /** Wraps content.
     *
     * @param bytes must not be changed afterwards */
    public Payload(byte[] bytes) {
        this.bytes = bytes;
    }

    /** {@return the content, which must not be changed} */
    public byte[] bytes() {
        return bytes;
    }

    /** {@return the content as text, if it is valid UTF-8} */
    public Optional<String> text() {
        try {
            return Optional.of(UTF_8.newDecoder().decode(ByteBuffer.wrap(bytes)).toString());
        } catch (CharacterCodingException binary) {
            return Optional.empty();
        }
    }

    /** {@return the content in Base64} */
    public String base64() {
        return Base64.getEncoder().encodeToString(bytes);
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Payload payload && Arrays.equals(bytes, payload.bytes);
    }

    @Override
    public int hashCode() {
        return Arrays.hashCode(bytes);
    }
}
