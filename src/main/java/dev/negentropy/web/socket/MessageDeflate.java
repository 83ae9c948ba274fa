package dev.negentropy.web.socket;

import dev.negentropy.access.Refusal;
import dev.negentropy.access.limits.Limit;
import io.netty.handler.codec.http.websocketx.WebSocketFrame;
import io.netty.handler.codec.http.websocketx.extensions.WebSocketExtension;
import io.netty.handler.codec.http.websocketx.extensions.WebSocketExtensionData;
import io.netty.handler.codec.http.websocketx.extensions.WebSocketExtensionUtil;
import io.netty.util.concurrent.FastThreadLocal;
import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.IntConsumer;
import java.util.stream.Stream;
import java.util.zip.DataFormatException;
import java.util.zip.Deflater;
import java.util.zip.Inflater;
import org.jspecify.annotations.Nullable;

/**
 * The extension permessage-deflate (RFC 7692), with each message compressed on its own.
 *
 * <p>Netty's version keeps zlib state for each socket and inflates frames as they arrive, both outside {@link
 * SocketMemory}. Here an idle socket holds nothing, and a message is inflated only when its turn comes.
 */
final class MessageDeflate {

    static final String HEADER = "Sec-WebSocket-Extensions";

    private static final String NAME = "permessage-deflate";
    private static final String SERVER_WINDOW = "server_max_window_bits";

    /** The only window that the JDK's deflater has. */
    private static final String WINDOW_BITS = "15";

    private static final Set<String> PARAMETERS =
            Set.of("server_no_context_takeover", "client_no_context_takeover", "client_max_window_bits", SERVER_WINDOW);

    /** Ends every flushed block. The sender leaves it out, and the receiver puts it back. */
    private static final byte[] TAIL = {0, 0, -1, -1};

    /** A shorter message, such as an OK, would shrink by less than the work is worth. */
    private static final int MIN_DEFLATED_BYTES = 256;

    private static final int CHUNK_BYTES = 8192;

    private static final FastThreadLocal<Deflater> DEFLATER = new FastThreadLocal<>() {
        @Override
        protected Deflater initialValue() {
            return new Deflater(Deflater.BEST_SPEED, true);
        }

        @Override
        protected void onRemoval(Deflater deflater) {
            deflater.end();
        }
    };

    private MessageDeflate() {}

    /** Returns the response header that accepts the first usable offer, if there is one. */
    static Optional<String> accept(List<String> offers) {
        return offers.stream()
                .flatMap(MessageDeflate::parse)
                .filter(offer -> offer.name().equals(NAME))
                .map(WebSocketExtensionData::parameters)
                .filter(parameters -> PARAMETERS.containsAll(parameters.keySet())
                        && WINDOW_BITS.equals(parameters.getOrDefault(SERVER_WINDOW, WINDOW_BITS)))
                .findFirst()
                .map(parameters -> NAME + "; server_no_context_takeover; client_no_context_takeover"
                        + (parameters.containsKey(SERVER_WINDOW) ? "; " + SERVER_WINDOW + "=" + WINDOW_BITS : ""));
    }

    static boolean isDeflated(WebSocketFrame frame) {
        return (frame.rsv() & WebSocketExtension.RSV1) != 0;
    }

    /** Returns a message deflated, or null if that would not make it smaller. */
    static byte @Nullable [] deflate(byte[] message) {
        if (message.length >= MIN_DEFLATED_BYTES) {
            Deflater deflater = DEFLATER.get();
            byte[] output = new byte[message.length];
            deflater.setInput(message);
            int length = deflater.deflate(output, 0, output.length, Deflater.SYNC_FLUSH);
            deflater.reset();
            if (length < output.length) {
                return Arrays.copyOf(output, length - TAIL.length);
            }
        }
        return null;
    }

    /**
     * Inflates a message, and refuses it as soon as it passes the limit.
     *
     * @param growing is told of each piece's size before it is kept, and throws to stop
     */
    static byte[] inflate(byte[] deflated, Limit limit, IntConsumer growing) {
        Inflater inflater = new Inflater(true);
        try {
            inflater.setInput(ByteBuffer.allocate(deflated.length + TAIL.length)
                    .put(deflated)
                    .put(TAIL)
                    .array());
            ByteArrayOutputStream message = new ByteArrayOutputStream();
            byte[] chunk = new byte[CHUNK_BYTES];
            for (int length = inflater.inflate(chunk); length > 0; length = inflater.inflate(chunk)) {
                limit.check((long) message.size() + length, "The message's size in bytes");
                growing.accept(length);
                message.write(chunk, 0, length);
            }
            return message.toByteArray();
        } catch (DataFormatException e) {
            throw new Refusal(Refusal.Code.INVALID_MESSAGE, "The message cannot be inflated: " + e.getMessage());
        } finally {
            inflater.end();
        }
    }

    /** A malformed header offers nothing. Netty's parser throws on an offer that has no name. */
    private static Stream<WebSocketExtensionData> parse(String header) {
        try {
            return WebSocketExtensionUtil.extractExtensions(header).stream();
        } catch (IndexOutOfBoundsException malformed) {
            return Stream.empty();
        }
    }
}
