package dev.negentropy.nostr;

/** The event kinds that a relay treats specially, and the ranges of NIP-01. */
public final class Kinds {

    public static final int PROFILE = 0;
    public static final int NOTE = 1;
    public static final int DIRECT_MESSAGE = 4;
    public static final int DELETION = 5;
    public static final int REPOST = 6;
    public static final int GENERIC_REPOST = 16;
    public static final int VANISH = 62;
    public static final int GIFT_WRAP = 1059;
    public static final int EPHEMERAL_GIFT_WRAP = 21059;
    public static final int CLIENT_AUTH = 22242;
    public static final int HTTP_AUTH = 27235;
    public static final int MAX = 65535;

    private Kinds() {}

    public static boolean isReplaceable(int kind) {
        return kind == 0 || kind == 3 || (kind >= 10_000 && kind < 20_000);
    }

    public static boolean isEphemeral(int kind) {
        return kind >= 20_000 && kind < 30_000;
    }

    public static boolean isAddressable(int kind) {
        return kind >= 30_000 && kind < 40_000;
    }

    public static boolean isRequestToDelete(int kind) {
        return kind == DELETION || kind == VANISH;
    }
}
