package dev.negentropy.web.socket;

import static org.assertj.core.api.Assertions.assertThat;

import dev.negentropy.access.limits.Limit;
import io.netty.buffer.ByteBufAllocator;
import io.netty.buffer.ByteBufUtil;
import io.netty.channel.embedded.EmbeddedChannel;
import io.netty.handler.codec.http.websocketx.TextWebSocketFrame;
import io.netty.handler.codec.http.websocketx.WebSocket13FrameDecoder;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class TextFramesTest {
    private static final Limit LIMIT = new Limit(1 << 20, "test");

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void nettysDecoderReadsMessagesOfEveryLengthEncoding(boolean compressed) {
        List<byte[]> messages = IntStream.of(0, 1, 125, 126, 127, 255, 256, 32_768, 65_535, 65_536, 100_000)
                .mapToObj(length -> "x".repeat(length).getBytes(StandardCharsets.UTF_8))
                .toList();
        EmbeddedChannel client = new EmbeddedChannel(new WebSocket13FrameDecoder(false, compressed, LIMIT.asInt()));

        client.writeInbound(TextFrames.encode(messages, compressed, ByteBufAllocator.DEFAULT));

        for (byte[] message : messages) {
            TextWebSocketFrame frame = client.readInbound();
            byte[] payload = ByteBufUtil.getBytes(frame.content());
            boolean deflated = MessageDeflate.isDeflated(frame);
            assertThat(frame.isFinalFragment()).isTrue();
            assertThat(deflated).isEqualTo(compressed && message.length >= 256);
            assertThat(deflated ? MessageDeflate.inflate(payload, LIMIT, bytes -> {}) : payload)
                    .isEqualTo(message);
            frame.release();
        }
        assertThat(client.finish()).isFalse();
    }
}
