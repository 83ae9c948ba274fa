package dev.negentropy.records;

import dev.negentropy.protocol.Id;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.util.Collection;

/**
 * A hash of some records' whole contents, whatever their order. A fingerprint covers only their ids.
 *
 * @param sum of the records' hashes, modulo 2^256, so that records can be taken out again
 */
public record Checksum(BigInteger sum) {

    private static final BigInteger ALL_BITS = BigInteger.ONE.shiftLeft(256).subtract(BigInteger.ONE);

    public static final Checksum EMPTY = new Checksum(BigInteger.ZERO);

    public Checksum {
        sum = sum.and(ALL_BITS);
    }

    public static Checksum fromHex(String hex) {
        return new Checksum(new BigInteger(hex, 16));
    }

    /** Adds up the hashes of records, which are concatenated. */
    public static Checksum ofHashes(byte[] hashes) {
        BigInteger sum = BigInteger.ZERO;
        for (int offset = 0; offset < hashes.length; offset += Id.BYTES) {
            sum = sum.add(new BigInteger(1, hashes, offset, Id.BYTES));
        }
        return new Checksum(sum);
    }

    public Checksum plus(Checksum other) {
        return new Checksum(sum.add(other.sum));
    }

    public Checksum plus(Collection<SetRecord> records) {
        return new Checksum(sum.add(sumOf(records)));
    }

    public Checksum plus(SetRecord record) {
        return new Checksum(sum.add(hash(record)));
    }

    public Checksum minus(Checksum other) {
        return new Checksum(sum.subtract(other.sum));
    }

    public Checksum minus(Collection<SetRecord> records) {
        return new Checksum(sum.subtract(sumOf(records)));
    }

    public String toHex() {
        return "%064x".formatted(sum);
    }

    private static BigInteger sumOf(Collection<SetRecord> records) {
        return records.stream().map(Checksum::hash).reduce(BigInteger.ZERO, BigInteger::add);
    }

    private static BigInteger hash(SetRecord record) {
        Payload payload = record.payload();
        ByteBuffer content = ByteBuffer.allocate(
                        Long.BYTES + Id.BYTES + (payload == null ? 0 : 1 + record.payloadLength()))
                .putLong(record.item().timestamp())
                .put(record.item().id().toBytes());
        if (payload != null) {
            // The marker tells an empty payload from none.
            content.put((byte) 1).put(payload.bytes());
        }
        return new BigInteger(1, Id.sha256(content.array()).toBytes());
    }
}
