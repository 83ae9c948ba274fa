package dev.negentropy.nostr;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.negentropy.protocol.Id;
import java.math.BigInteger;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** The HyperLogLog registers of NIP-45, which let clients merge several relays' counts of distinct authors. */
public final class Sketch {

    private static final int REGISTERS = 256;
    private static final int OFFSET_DIGIT_INDEX = 32;
    private static final int MIN_OFFSET = 8;

    private final byte[] registers = new byte[REGISTERS];
    private final int offset;

    private Sketch(int offset) {
        this.offset = offset;
    }

    /** Returns an empty sketch. The NIP defines one only for a single filter that names a tag's value. */
    public static Optional<Sketch> of(List<Filter> filters) {
        return filters.size() != 1
                ? Optional.empty()
                : filters.get(0).tags().values().stream()
                        .limit(1)
                        .flatMap(Set::stream)
                        .findFirst()
                        .map(value -> new Sketch(
                                MIN_OFFSET + HexFormat.fromHexDigit(asHex(value).charAt(OFFSET_DIGIT_INDEX))));
    }

    /**
     * Returns the index of the key's byte that selects its register. Within a register, the smallest key from that byte
     * on decides the value.
     */
    public int offset() {
        return offset;
    }

    /** Counts an author, given the bytes of its key from {@link #offset} on. */
    public void add(byte[] tail) {
        int zeros =
                (tail.length - 1) * Byte.SIZE - new BigInteger(1, Arrays.copyOfRange(tail, 1, tail.length)).bitLength();
        int register = Byte.toUnsignedInt(tail[0]);
        registers[register] = (byte) Math.max(Byte.toUnsignedInt(registers[register]), zeros + 1);
    }

    public String toHex() {
        return HexFormat.of().formatHex(registers);
    }

    private static String asHex(String value) {
        return Hex.isId(value)
                ? value
                : Address.parse(value)
                        .map(Address::author)
                        .orElseGet(() -> Id.sha256(value.getBytes(UTF_8)))
                        .toHex();
    }
}
