package dev.negentropy.access;

/**
 * An identity that a caller has proved.
 *
 * @param type how it was proved
 * @param name unique among its type, and never a secret
 */
public record Principal(Type type, String name) {

    /** Whoever holds the admin token. */
    public static final Principal ADMIN = new Principal(Type.ADMIN, "admin");

    /** The kinds of proof. */
    public enum Type {
        ADMIN
    }
}
