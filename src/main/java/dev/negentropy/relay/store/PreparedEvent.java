package dev.negentropy.relay.store;

import dev.negentropy.access.Refusal;
import dev.negentropy.access.RequestContext;
import dev.negentropy.nostr.Event;
import dev.negentropy.nostr.Kinds;
import dev.negentropy.protocol.Id;
import dev.negentropy.relay.sql.LookupKeys;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A verified event to be stored, with its lookup keys computed before the write lock is taken. */
final class PreparedEvent {

    final RequestContext sender;
    final Event event;
    final byte[] json;
    final @Nullable UUID address;
    final String tagKeys;

    /** The keys of the tombstones that would reject it. */
    final List<UUID> tombstones = new ArrayList<>();

    /** Whether the {@link AuthorLimit}s apply to it. */
    final boolean limited;

    /** Set if its outcome is {@link WriteOutcome#REFUSED}. */
    volatile @Nullable Refusal refusal;

    PreparedEvent(RequestContext sender, Event event, byte[] json) {
        this(sender, event, json, true);
    }

    PreparedEvent(RequestContext sender, Event event, byte[] json, boolean limited) {

        this.sender = sender;
        this.event = event;
        this.json = json;
        this.limited = limited;
        this.address = event.address().map(LookupKeys::address).orElse(null);
        this.tagKeys = LookupKeys.array(event.indexedTags().map(LookupKeys::tag).distinct());

        // A gift wrap is signed by a one-time key, so its recipients may delete it too (NIP-59).
        Stream<Id> recipients = event.kind() == Kinds.GIFT_WRAP ? event.ids("p") : Stream.empty();
        Stream.concat(Stream.of(event.pubkey()), recipients).forEach(owner -> {
            tombstones.add(LookupKeys.vanishing(owner));
            if (!isRequestToDelete()) {
                tombstones.add(LookupKeys.deletion(event.id(), owner));
            }
        });
        if (address != null) {
            tombstones.add(address);
        }
        if (isRequestToDelete()) {
            tombstones.add(LookupKeys.erasure(event.id()));
        }
    }

    /** Such a request cannot itself be deleted (NIP-09, NIP-62). */
    boolean isRequestToDelete() {
        return Kinds.isRequestToDelete(event.kind());
    }
}
