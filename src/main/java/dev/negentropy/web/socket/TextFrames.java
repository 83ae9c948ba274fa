package dev.negentropy.web.socket;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import java.util.List;

/**
 * Encodes a server's text messages as WebSocket frames (RFC 6455), many to a buffer. Netty's encoder takes a buffer, a
 * promise and a pass through the pipeline for each, which costs more than a small message does.
 */
final class TextFrames {
    private static final int FINAL_TEXT = 0x81;
    private static final int DEFLATED = 0x40;

    /** In place of a length, these say that one follows in two bytes, or in eight. */
    private static final int SHORT_LENGTH = 126;

    private static final int LONG_LENGTH = 127;
    private static final int MAX_HEADER_BYTES = 2 + Long.BYTES;

    private TextFrames() {}

    /** @param compressed whether to deflate the messages that gain by it */
    static ByteBuf encode(List<byte[]> messages, boolean compressed, ByteBufAllocator allocator) {
        int capacity = 0;
        for (byte[] message : messages) {
            capacity += MAX_HEADER_BYTES + message.length;
        }
        ByteBuf frames = allocator.ioBuffer(capacity);
        for (byte[] message : messages) {
            byte[] deflated = compressed ? MessageDeflate.deflate(message) : null;
            if (deflated == null) {
                write(frames, FINAL_TEXT, message);
            } else {
                write(frames, FINAL_TEXT | DEFLATED, deflated);
            }
        }
        return frames;
    }

    private static void write(ByteBuf frames, int flags, byte[] payload) {
        frames.writeByte(flags);
        if (payload.length < SHORT_LENGTH) {
            frames.writeByte(payload.length);
        } else if (payload.length <= Character.MAX_VALUE) {
            frames.writeByte(SHORT_LENGTH).writeShort(payload.length);
        } else {
            frames.writeByte(LONG_LENGTH).writeLong(payload.length);
        }
        frames.writeBytes(payload);
    }
}
