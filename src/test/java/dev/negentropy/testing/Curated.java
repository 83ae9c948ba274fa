package dev.negentropy.testing;

/** A service that tests share which need search, retention or little socket memory. Retention runs only when a test asks for it. */
public final class Curated {

    /** Kept for a day. */
    public static final int AGEING_KIND = 4001;

    /** The newest five are kept. */
    public static final int COUNTED_KIND = 4002;

    private static final String[] SETTINGS = {
        "negentropy.relay.search-kinds=0,1,4,30000",
        "negentropy.relay.private-kinds=4,1059",
        "negentropy.limits.socket-memory=2MB",
        "negentropy.relay.retention.interval=1d",
        "negentropy.relay.retention.rules[0].filter={\"kinds\":[4001]}",
        "negentropy.relay.retention.rules[0].max-age=1d",
        "negentropy.relay.retention.rules[1].filter={\"kinds\":[4002]}",
        "negentropy.relay.retention.rules[1].max-count=5"
    };

    public static final TestService SERVICE = TestService.start(SETTINGS);

    private Curated() {}

    public static TestService startReplica() {
        return SERVICE.replica(SETTINGS);
    }
}
