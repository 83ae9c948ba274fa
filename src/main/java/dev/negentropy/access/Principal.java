package dev.negentropy.access;

import dev.negentropy.protocol.Id;

/**
 * An identity that a caller has proved.
 *
 * @param type how it was proved
 * @param name unique among its type, and never a secret
 */
public record Principal(Type type, String name) {

    /** Whoever holds the admin token. */
    public static final Principal ADMIN = new Principal(Type.ADMIN, "admin");

    public static Principal of(Id pubkey) {
        return new Principal(Type.PUBKEY, pubkey.toHex());
    }

    /** The kinds of proof. */
    public enum Type {
        ADMIN,
        /** A Nostr key, in hex, proved by a signature. */
        PUBKEY
    }
}
