package dev.negentropy.nostr;

import static java.util.Objects.requireNonNull;

import dev.negentropy.protocol.Id;
import fr.acinq.secp256k1.Secp256k1;
import fr.acinq.secp256k1.Secp256k1Exception;

/** BIP-340 signatures, by libsecp256k1. */
public final class Schnorr {

    private Schnorr() {}

    /** Unpacks and links the native library, which blocks, so that no request has to. */
    public static void load() {
        requireNonNull(Secp256k1.get());
    }

    static boolean verify(byte[] signature, Id message, Id pubkey) {
        try {
            return Secp256k1.get().verifySchnorr(signature, message.toBytes(), pubkey.toBytes());
        } catch (Secp256k1Exception notOnTheCurve) {
            return false;
        }
    }

    static byte[] sign(Id message, byte[] secret) {
        return Secp256k1.get().signSchnorr(message.toBytes(), secret, null);
    }

    static Id pubkeyOf(byte[] secret) {
        if (secret.length != Id.BYTES || !Secp256k1.get().secKeyVerify(secret)) {
            throw new InvalidInput("That is not a valid secret key");
        }
        // The x coordinate follows one byte that says the form.
        return Id.read(Secp256k1.get().pubkeyCreate(secret), 1);
    }
}
