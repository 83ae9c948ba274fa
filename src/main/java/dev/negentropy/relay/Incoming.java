package dev.negentropy.relay;

import dev.negentropy.access.RequestContext;
import dev.negentropy.nostr.Event;
import dev.negentropy.nostr.Kinds;
import dev.negentropy.protocol.Id;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A verified event on its way to the table, with the hashes worked out before the write lock is taken. */
final class Incoming {

    final RequestContext sender;
    final Event event;
    final byte[] json;
    final @Nullable UUID address;
    final String tagKeys;

    /** The tombstones of which any one would keep it out. */
    final List<UUID> tombstones = new ArrayList<>();

    Incoming(RequestContext sender, Event event, byte[] json) {
        this.sender = sender;
        this.event = event;
        this.json = json;
        this.address = event.address().map(Keys::address).orElse(null);
        this.tagKeys = Keys.array(event.indexedTags().map(Keys::tag).distinct());

        // A gift wrap's author is a throwaway key, so its recipients may delete it too (NIP-59).
        Stream<Id> recipients = event.kind() == Kinds.GIFT_WRAP ? event.ids("p") : Stream.empty();
        Stream.concat(Stream.of(event.pubkey()), recipients).forEach(owner -> {
            tombstones.add(Keys.vanishing(owner));
            if (!isRequestToDelete()) {
                tombstones.add(Keys.deletion(event.id(), owner));
            }
        });
        if (address != null) {
            tombstones.add(address);
        }
    }

    /** Such a request cannot itself be deleted (NIP-09, NIP-62). */
    boolean isRequestToDelete() {
        return event.kind() == Kinds.DELETION || event.kind() == Kinds.VANISH;
    }
}
