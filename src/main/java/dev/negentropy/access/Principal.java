package dev.negentropy.access;

import dev.negentropy.protocol.Id;
import java.time.Instant;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * An authenticated identity. Immutable.
 *
 * <p>Compare {@link #identity()} to tell whether two are the same caller: {@code equals} includes the expiry.
 *
 * @param type how it was authenticated
 * @param name unique within its type, and never a secret
 * @param expiresAt when the credential expires, or null if it does not. What the caller has open ends then
 */
public record Principal(Type type, String name, @Nullable Instant expiresAt) {

    /** The holder of the admin token. */
    public static final Principal ADMIN = new Principal(Type.ADMIN, "admin");

    /** How a principal was authenticated. */
    public enum Type {
        /** The admin token. */
        ADMIN,
        /** A Nostr key, in hex. */
        PUBKEY,
        /** An API key's id. */
        KEY,
        /** A JWT's subject. */
        SUBJECT;

        /** {@return the lower-case name, as in a grant's {@code principalType}} */
        public String text() {
            return name().toLowerCase(Locale.ROOT);
        }
    }

    /**
     * Creates a principal that does not expire.
     *
     * @param type how it was authenticated
     * @param name unique within its type
     */
    public Principal(Type type, String name) {
        this(type, name, null);
    }

    /**
     * {@return the principal of a Nostr key}
     *
     * @param pubkey the public key
     */
    public static Principal of(Id pubkey) {
        return new Principal(Type.PUBKEY, pubkey.toHex());
    }

    /**
     * {@return the type and the name, such as {@code key:4f2a}, which are the same for every credential of one caller}
     */
    public String identity() {
        return type == Type.ADMIN ? name : type.text() + ":" + name;
    }

    /**
     * {@return whether the credential has expired}
     *
     * @param now the current time
     */
    public boolean hasExpired(Instant now) {
        return expiresAt != null && now.isAfter(expiresAt);
    }
}
