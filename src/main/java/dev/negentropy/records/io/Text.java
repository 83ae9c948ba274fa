package dev.negentropy.records.io;

import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.negentropy.access.Refusal;
import dev.negentropy.access.limits.Limit;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.PushbackInputStream;
import java.io.Reader;
import java.nio.charset.Charset;
import java.util.HexFormat;
import java.util.Map;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/** Opens a file as text, in whatever way it was compressed and encoded. */
public final class Text {

    private static final int MARK_BYTES = 8;
    private static final String GZIP = "1f8b";

    /** What files that are not text start with, in hex, and what to say of them. */
    private static final Map<String, String> NOT_TEXT = Map.of(
            "504b0304", "This is a workbook or a zip archive, not text. Save it as CSV",
            "d0cf11e0", "This is a workbook or a zip archive, not text. Save it as CSV",
            "5041523115", "This is a Parquet file, not text. Convert it to CSV or JSON Lines",
            "4f626a01", "This is an Avro file, not text. Convert it to CSV or JSON Lines",
            "4152524f57310000", "This is an Arrow file, not text. Convert it to CSV or JSON Lines",
            "53514c6974652066",
                    "This is an SQLite database, not text. The command line reads its tables as sqlite:FILE#TABLE");

    private Text() {}

    /**
     * Returns a reader that refuses whatever it cannot decode for sure, naming the line.
     *
     * @param declared what the sender says that the encoding is. A byte-order mark overrules it
     * @param inflated how many bytes gzip may inflate to
     */
    public static BufferedReader open(InputStream source, @Nullable Charset declared, Limit inflated)
            throws IOException {
        return open(source, declared, inflated, StrictText::new);
    }

    /** Like {@link #open}, but assumes UTF-8 and replaces what it cannot decode. For text that is signed or hashed. */
    public static BufferedReader openLeniently(InputStream source, @Nullable Charset declared, Limit inflated)
            throws IOException {
        return open(
                source,
                declared,
                inflated,
                (bytes, charset) -> new InputStreamReader(bytes, requireNonNullElse(charset, UTF_8)));
    }

    private static BufferedReader open(
            InputStream source,
            @Nullable Charset declared,
            Limit inflated,
            BiFunction<InputStream, @Nullable Charset, Reader> decoder)
            throws IOException {
        PushbackInputStream bytes = new PushbackInputStream(source, MARK_BYTES);
        if (peek(bytes).startsWith(GZIP)) {
            bytes = new PushbackInputStream(new BoundedGzip(bytes, inflated), MARK_BYTES);
        }
        String start = peek(bytes);
        NOT_TEXT.forEach((mark, reason) -> {
            if (start.startsWith(mark)) {
                throw new Refusal(Refusal.Code.INVALID_REQUEST, reason);
            }
        });
        return new BufferedReader(decoder.apply(bytes, encoding(start, declared)));
    }

    /** Tells whether the source is gzip, which takes its first bytes. */
    public static boolean isCompressed(InputStream source) throws IOException {
        return peek(new PushbackInputStream(source, MARK_BYTES)).startsWith(GZIP);
    }

    private static @Nullable Charset encoding(String start, @Nullable Charset declared) {
        if (start.startsWith("fffe0000") || start.startsWith("0000feff")) {
            return Charset.forName("UTF-32");
        }
        if (start.startsWith("efbbbf")) {
            return UTF_8;
        }
        // With no mark, UTF-16 still shows: a header and JSON start in ASCII, so every other byte is zero.
        if (start.startsWith("fffe") || (declared == null && start.matches("..00..00.*"))) {
            return UTF_16LE;
        }
        if (start.startsWith("feff") || (declared == null && start.matches("00..00...*"))) {
            return UTF_16BE;
        }
        return declared;
    }

    private static String peek(PushbackInputStream bytes) throws IOException {
        byte[] start = bytes.readNBytes(MARK_BYTES);
        bytes.unread(start);
        return HexFormat.of().formatHex(start);
    }
}
