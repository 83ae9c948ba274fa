package dev.negentropy.records.io;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.negentropy.access.Refusal;
import java.io.IOException;
import java.io.InputStream;
import java.io.Reader;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.Charset;
import java.nio.charset.CharsetDecoder;
import java.nio.charset.CoderResult;
import org.jspecify.annotations.Nullable;

/**
 * Decodes text and drops a byte-order mark. A byte that is not valid is refused with its line, never replaced.
 *
 * <p>Where no encoding is known, the first character outside ASCII decides: UTF-8 if it is valid as that, and otherwise
 * Windows-1252, which {@link WesternSpelling} then checks.
 */
final class StrictText extends Reader {

    private static final char BYTE_ORDER_MARK = '\uFEFF';

    private final InputStream source;
    private final ByteBuffer bytes = ByteBuffer.allocate(8192).flip();
    private final CharBuffer chars = CharBuffer.allocate(8192).flip();
    private final WesternSpelling spelling = new WesternSpelling();
    private CharsetDecoder decoder;
    private Certainty certainty;
    private boolean atStart = true;
    private boolean sourceEnded;
    private char previous;
    private long line = 1;

    private enum Certainty {
        ONLY_ASCII_YET,
        PRESUMED_WESTERN,
        KNOWN
    }

    StrictText(InputStream source, @Nullable Charset charset) {
        this.source = source;
        this.decoder = requireNonNullElse(charset, UTF_8).newDecoder();
        this.certainty = charset == null ? Certainty.ONLY_ASCII_YET : Certainty.KNOWN;
    }

    @Override
    public int read(char[] target, int offset, int length) throws IOException {
        while (!chars.hasRemaining()) {
            if (sourceEnded && !bytes.hasRemaining()) {
                if (certainty == Certainty.PRESUMED_WESTERN) {
                    spelling.finish(line);
                }
                return -1;
            }
            decodeMore();
        }
        int count = Math.min(length, chars.remaining());
        chars.get(target, offset, count);
        return count;
    }

    @Override
    public void close() throws IOException {
        source.close();
    }

    static Refusal unclearCharset(String problem, long line) {
        String reason = problem + "Save the file as UTF-8, or name its charset";
        return InputHint.UNCLEAR_CHARSET.addTo(new Refusal(Refusal.Code.INVALID_REQUEST, reason).onLine(line));
    }

    private void decodeMore() throws IOException {
        bytes.compact();
        int count = source.read(bytes.array(), bytes.position(), bytes.remaining());
        sourceEnded = count < 0;
        bytes.position(bytes.position() + Math.max(count, 0)).flip();

        CoderResult result = decoder.decode(bytes, chars.clear(), sourceEnded);
        chars.flip();
        observe(chars.array(), chars.limit());
        if (result.isError() && certainty == Certainty.ONLY_ASCII_YET) {
            certainty = Certainty.PRESUMED_WESTERN;
            decoder = WesternSpelling.CODE_PAGE.newDecoder();
        } else if (result.isError()) {
            Charset expected = certainty == Certainty.KNOWN ? decoder.charset() : UTF_8;
            String problem = "The byte 0x%02X is not valid %s. ".formatted(bytes.get(), expected);
            throw unclearCharset(problem, line);
        }
        if (atStart && chars.hasRemaining()) {
            atStart = false;
            chars.position(chars.get(0) == BYTE_ORDER_MARK ? 1 : 0);
        }
    }

    private void observe(char[] decoded, int count) {
        int allBits = 0;
        for (int i = 0; i < count; i++) {
            char next = decoded[i];
            allBits |= next;
            if (certainty == Certainty.PRESUMED_WESTERN) {
                spelling.accept(next, line);
            }
            if (next == '\r' || (next == '\n' && previous != '\r')) {
                line++;
            }
            previous = next;
        }
        if (certainty == Certainty.ONLY_ASCII_YET && allBits > Byte.MAX_VALUE) {
            certainty = Certainty.KNOWN;
        } else if (certainty == Certainty.ONLY_ASCII_YET) {
            // Words in ASCII say nothing, but the last may go on in another character.
            for (int i = Math.max(0, count - WesternSpelling.LONGEST_WORD); i < count; i++) {
                spelling.accept(decoded[i], line);
            }
        }
    }
}
