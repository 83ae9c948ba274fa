package dev.negentropy.sets.format;

import dev.negentropy.access.Refusal;
import java.io.IOException;
import java.io.InputStream;
import java.io.Reader;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.Charset;
import java.nio.charset.CharsetDecoder;
import java.nio.charset.CoderResult;

/** Decodes text and drops a byte-order mark. A byte that is not valid is refused with its line, never replaced. */
final class StrictText extends Reader {

    private static final char BYTE_ORDER_MARK = '\uFEFF';

    private final InputStream source;
    private final CharsetDecoder decoder;
    private final ByteBuffer bytes = ByteBuffer.allocate(8192).flip();
    private final CharBuffer chars = CharBuffer.allocate(8192).flip();
    private boolean atStart = true;
    private boolean sourceEnded;
    private long line = 1;

    StrictText(InputStream source, Charset charset) {
        this.source = source;
        this.decoder = charset.newDecoder();
    }

    @Override
    public int read(char[] target, int offset, int length) throws IOException {
        while (!chars.hasRemaining()) {
            if (sourceEnded && !bytes.hasRemaining()) {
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

    private void decodeMore() throws IOException {
        bytes.compact();
        int count = source.read(bytes.array(), bytes.position(), bytes.remaining());
        sourceEnded = count < 0;
        bytes.position(bytes.position() + Math.max(count, 0)).flip();

        CoderResult result = decoder.decode(bytes, chars.clear(), sourceEnded);
        chars.flip();
        for (int i = 0; i < chars.limit(); i++) {
            line += chars.get(i) == '\n' ? 1 : 0;
        }
        if (result.isError()) {
            String problem = "The byte 0x%02X is not valid %s".formatted(bytes.get(), decoder.charset());
            throw new Refusal(Refusal.Code.INVALID_REQUEST, problem + ". Save the file as UTF-8").onLine(line);
        }
        if (atStart && chars.hasRemaining()) {
            atStart = false;
            chars.position(chars.get(0) == BYTE_ORDER_MARK ? 1 : 0);
        }
    }
}
