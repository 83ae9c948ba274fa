package dev.negentropy.access;

import dev.negentropy.protocol.Id;
import java.time.Instant;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * An identity that a caller has proved.
 *
 * @param type how it was proved
 * @param name unique among its type, and never a secret
 * @param expiresAt when the proof runs out, if it does
 */
public record Principal(Type type, String name, @Nullable Instant expiresAt) {

    /** Whoever holds the admin token. */
    public static final Principal ADMIN = new Principal(Type.ADMIN, "admin");

    /** The kinds of proof. */
    public enum Type {
        ADMIN,
        /** A Nostr key, in hex. */
        PUBKEY,
        /** An API key's id. */
        KEY,
        /** A JWT's subject. */
        SUBJECT;

        public String text() {
            return name().toLowerCase(Locale.ROOT);
        }
    }

    public Principal(Type type, String name) {
        this(type, name, null);
    }

    public static Principal of(Id pubkey) {
        return new Principal(Type.PUBKEY, pubkey.toHex());
    }

    /** Returns who it is, whichever proof showed that, such as {@code key:4f2a}. */
    public String identity() {
        return type == Type.ADMIN ? name : type.text() + ":" + name;
    }

    public boolean hasExpired(Instant now) {
        return expiresAt != null && now.isAfter(expiresAt);
    }
}
