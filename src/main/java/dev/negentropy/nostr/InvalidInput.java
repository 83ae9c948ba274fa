package dev.negentropy.nostr;

/** Thrown for input from a client or a peer that violates a NIP or exceeds a limit. */
public final class InvalidInput extends RuntimeException {

    private static final int MAX_QUOTE_LENGTH = 80;

    private final String reason;

    public InvalidInput(String reason) {
        super(reason, null, false, false);
        this.reason = reason;
    }

    /** Quotes a sender's text for use in a reason: short, and on one line. */
    public static String quote(String text) {
        StringBuilder quoted = new StringBuilder("\"");
        text.codePoints()
                .limit(MAX_QUOTE_LENGTH)
                .map(point -> Character.isISOControl(point) || Character.getType(point) == Character.SURROGATE
                        ? 0xFFFD
                        : point)
                .forEach(quoted::appendCodePoint);
        return quoted.append(quoted.length() <= text.length() ? "...\"" : "\"").toString();
    }

    public String reason() {
        return reason;
    }
}
