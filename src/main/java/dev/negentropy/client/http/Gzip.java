package dev.negentropy.client.http;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.http.HttpResponse;
import java.util.Locale;
import java.util.zip.Deflater;
import java.util.zip.GZIPInputStream;
import java.util.zip.GZIPOutputStream;

/** Compresses bodies of requests, and decompresses those of answers. */
final class Gzip {

    static final String CODING = "gzip";

    /** Below this, compression saves less than a packet. */
    static final int MIN_BYTES = 1400;

    private Gzip() {}

    static byte[] compress(byte[] body) throws IOException {
        ByteArrayOutputStream compressed = new ByteArrayOutputStream();
        try (OutputStream gzip = new GZIPOutputStream(compressed, 1 << 16) {
            {
                def.setLevel(Deflater.BEST_SPEED);
            }
        }) {
            gzip.write(body);
        }
        return compressed.toByteArray();
    }

    /** Returns a response's body as it was before any compression. */
    static InputStream decoded(HttpResponse<InputStream> response) throws IOException {
        return isNamedIn(response, "Content-Encoding")
                ? new GZIPInputStream(response.body(), 1 << 16)
                : response.body();
    }

    static boolean isNamedIn(HttpResponse<?> response, String header) {
        return response.headers().allValues(header).stream()
                .anyMatch(codings -> codings.toLowerCase(Locale.ROOT).contains(CODING));
    }
}
