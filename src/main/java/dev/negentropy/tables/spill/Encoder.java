package dev.negentropy.tables.spill;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.negentropy.protocol.Id;
import dev.negentropy.tables.Row;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A reusable buffer of numbers and cells, for a {@link Decoder} to read. Different cells never give the same bytes. */
public final class Encoder {

    private static final int LONGEST_NUMBER = 10;

    private byte[] bytes = new byte[1024];
    private int length;

    public Encoder clear() {
        length = 0;
        return this;
    }

    /** Writes 7 bits to a byte, the lowest first. */
    public Encoder number(long number) {
        reserve(LONGEST_NUMBER);
        long rest = number;
        for (; (rest & ~0x7fL) != 0; rest >>>= 7) {
            bytes[length++] = (byte) (rest | 0x80);
        }
        bytes[length++] = (byte) rest;
        return this;
    }

    public Encoder cell(@Nullable String cell) {
        if (cell == null) {
            return number(0);
        }
        byte[] utf8 = cell.getBytes(UTF_8);
        number(utf8.length + 1L).reserve(utf8.length);
        System.arraycopy(utf8, 0, bytes, length, utf8.length);
        length += utf8.length;
        return this;
    }

    public Encoder cells(List<@Nullable String> cells) {
        number(cells.size());
        for (int i = 0; i < cells.size(); i++) {
            cell(cells.get(i));
        }
        return this;
    }

    public Encoder row(Row row) {
        return cells(row.cells()).number(row.line());
    }

    /** Returns the offset at which the bytes now stand in the file. */
    public long appendTo(TempFile file) {
        long offset = file.size();
        file.append(bytes, length);
        return offset;
    }

    public Id hash() {
        return Id.sha256(Arrays.copyOf(bytes, length));
    }

    private void reserve(int more) {
        if (bytes.length - length < more) {
            bytes = Arrays.copyOf(bytes, Math.max(Math.addExact(length, more), 2 * bytes.length));
        }
    }
}
