package dev.negentropy.web.http;

import java.util.Arrays;
import reactor.core.publisher.Flux;

/**
 * Splits a streamed response into chunks. The server prefetches 128 for a slow reader, so their size bounds its memory.
 */
public final class ResponseChunks {

    static final int BYTES = 4 * 1024;

    private ResponseChunks() {}

    public static Flux<byte[]> of(byte[] bytes) {
        return Flux.range(0, (bytes.length + BYTES - 1) / BYTES)
                .map(i -> Arrays.copyOfRange(bytes, i * BYTES, Math.min(bytes.length, (i + 1) * BYTES)));
    }
}
