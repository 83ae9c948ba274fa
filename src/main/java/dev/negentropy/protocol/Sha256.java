package dev.negentropy.protocol;

import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;

/** SHA-256 with one digest per thread, since looking one up costs more than hashing a fingerprint. */
final class Sha256 {

    private static final ThreadLocal<MessageDigest> DIGESTS = ThreadLocal.withInitial(Sha256::newDigest);

    private Sha256() {}

    static byte[] of(byte[] input, int length) {
        MessageDigest digest = DIGESTS.get();
        digest.update(input, 0, length);
        return digest.digest();
    }

    private static MessageDigest newDigest() {
        try {
            return MessageDigest.getInstance("SHA-256");
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException("Every JDK must provide SHA-256", e);
        }
    }
}
