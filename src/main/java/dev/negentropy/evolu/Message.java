package dev.negentropy.evolu;

import java.util.List;
import org.jspecify.annotations.Nullable;

/** One message of Evolu's protocol. */
sealed interface Message {
    int VERSION = 1;

    int REQUEST = 0;
    int RESPONSE = 1;
    int BROADCAST = 2;

    int MAX_BYTES = 1_000_000;

    OwnerId owner();

    /** What a request does to its socket's subscription to the owner. */
    enum SubscriptionFlag {
        KEEP,
        SUBSCRIBE,
        UNSUBSCRIBE;

        static final List<SubscriptionFlag> BY_CODE = List.of(values());
    }

    /** The outcome of a request. */
    enum Status {
        OK,
        WRONG_WRITE_KEY,
        WRITE_FAILED,
        OVER_QUOTA,
        SYNC_FAILED;

        static final List<Status> BY_CODE = List.of(values());
    }

    /** What a client sends. Each gets exactly one response. */
    record Request(
            OwnerId owner,
            @Nullable WriteKey key,
            SubscriptionFlag subscription,
            List<Change> changes,
            List<Range> ranges)
            implements Message {
        /** About what a change takes with the record that is made of it, besides its content. */
        private static final int CHANGE_BYTES = 256;

        /** About what a range or a listed timestamp takes. */
        private static final int ENTRY_BYTES = 64;

        /** Estimates the heap that it takes while it is being answered, beyond its encoded size. */
        long overheadBytes() {
            long entries = ranges.stream()
                    .mapToLong(range -> range instanceof Range.Listing listing
                            ? 1L + listing.timestamps().size()
                            : 1)
                    .sum();
            return (long) CHANGE_BYTES * changes.size() + ENTRY_BYTES * entries;
        }
    }

    /** With no ranges, it tells the client that it is in sync. */
    record Response(OwnerId owner, Status status, List<Change> changes, List<Range> ranges) implements Message {
        static Response of(OwnerId owner, Status status) {
            return new Response(owner, status, List.of(), List.of());
        }
    }

    /** New changes, for a subscriber. */
    record Broadcast(OwnerId owner, List<Change> changes) implements Message {}

    /** The part that all versions share. It is all that we read of another version's message, and all that we answer. */
    record Header(long version, OwnerId owner) implements Message {}
}
