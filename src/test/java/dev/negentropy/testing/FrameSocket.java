package dev.negentropy.testing;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.DataInputStream;
import java.io.IOException;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Locale;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.zip.DataFormatException;
import java.util.zip.Deflater;
import java.util.zip.Inflater;

/** A client of the relay that writes and reads WebSocket frames itself, since the JDK's has no extensions. */
public final class FrameSocket implements AutoCloseable {

    public static final int FINAL = 0x80;
    public static final int DEFLATED = 0x40;
    public static final int TEXT = 1;

    private final Socket socket;
    private final DataInputStream in;
    private final String response;

    /** A frame's first byte, and its payload. */
    public static final class Frame {

        private final int head;
        private final byte[] payload;

        Frame(int head, byte[] payload) {
            this.head = head;
            this.payload = payload;
        }

        public int size() {
            return payload.length;
        }

        public boolean isDeflated() {
            return (head & DEFLATED) != 0;
        }

        public String text() throws DataFormatException {
            if (!isDeflated()) {
                return new String(payload, UTF_8);
            }
            Inflater inflater = new Inflater(true);
            inflater.setInput(payload);
            byte[] text = new byte[1 << 20];
            return new String(text, 0, inflater.inflate(text), UTF_8);
        }

        /** Returns a close frame's status and reason. */
        public String closure() {
            return ByteBuffer.wrap(payload).getShort() + " " + new String(payload, 2, payload.length - 2, UTF_8);
        }
    }

    public FrameSocket(Api api, String extensions) throws IOException {
        socket = api.sendRaw(
                "GET /",
                "Upgrade: websocket\r\nConnection: Upgrade\r\nSec-WebSocket-Version: 13\r\n"
                        + "Sec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==\r\nSec-WebSocket-Extensions: " + extensions,
                "");
        socket.setSoTimeout(20_000);
        in = new DataInputStream(socket.getInputStream());
        StringBuilder headers = new StringBuilder();
        while (headers.indexOf("\r\n\r\n") < 0) {
            headers.append((char) in.readByte());
        }
        response = headers.toString().toLowerCase(Locale.ROOT);
        assertThat(response).startsWith("http/1.1 101");
    }

    public static byte[] deflate(String text) {
        Deflater deflater = new Deflater(Deflater.BEST_SPEED, true);
        deflater.setInput(text.getBytes(UTF_8));
        byte[] output = new byte[1 << 20];
        return Arrays.copyOf(output, deflater.deflate(output, 0, output.length, Deflater.SYNC_FLUSH) - 4);
    }

    /** Returns what the server agreed to, which may be nothing. */
    public String extensions() {
        return Pattern.compile("sec-websocket-extensions: (.*)")
                .matcher(response)
                .results()
                .map(header -> header.group(1))
                .collect(Collectors.joining());
    }

    public void send(int head, byte[] payload) throws IOException {
        ByteBuffer frame = ByteBuffer.allocate(payload.length + 14).put((byte) head);
        if (payload.length < 126) {
            frame.put((byte) (0x80 | payload.length));
        } else if (payload.length < 65_536) {
            frame.put((byte) 0xFE).putShort((short) payload.length);
        } else {
            frame.put((byte) 0xFF).putLong(payload.length);
        }
        // A mask of zeros leaves the payload as it is.
        frame.putInt(0).put(payload);
        socket.getOutputStream().write(frame.array(), 0, frame.position());
    }

    public void sendDeflated(String text) throws IOException {
        send(FINAL | DEFLATED | TEXT, deflate(text));
    }

    public Frame receive() throws IOException {
        int head = in.readUnsignedByte();
        int length = in.readUnsignedByte();
        if (length >= 126) {
            length = length == 126 ? in.readUnsignedShort() : (int) in.readLong();
        }
        return new Frame(head, in.readNBytes(length));
    }

    @Override
    public void close() throws IOException {
        socket.close();
    }
}
