package dev.negentropy.relay.store;

import static java.util.Objects.requireNonNull;

import dev.negentropy.access.Refusal;
import dev.negentropy.access.RequestContext;
import dev.negentropy.nostr.Event;
import dev.negentropy.nostr.Kinds;
import dev.negentropy.protocol.Id;
import dev.negentropy.relay.sql.LookupKeys;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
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
    volatile boolean limited = true;

    /** Null until it has been committed or refused. */
    volatile @Nullable WriteOutcome outcome;

    /** Set if its outcome is {@link WriteOutcome#REFUSED}. */
    volatile @Nullable Refusal refusal;

    PreparedEvent(RequestContext sender, Event event, byte[] json) {
        this.sender = sender;
        this.event = event;
        this.json = json;
        this.address = event.address().map(LookupKeys::address).orElse(null);
        this.tagKeys = LookupKeys.tags(event);

        addOwner(event.pubkey());
        // A gift wrap is signed by a one-time key, so its recipients may delete it too (NIP-59).
        if (event.kind() == Kinds.GIFT_WRAP) {
            event.ids("p").forEach(this::addOwner);
        }
        if (address != null) {
            tombstones.add(address);
        }
        if (isRequestToDelete()) {
            tombstones.add(LookupKeys.erasure(event.id()));
        }
    }

    private void addOwner(Id owner) {
        tombstones.add(LookupKeys.vanishing(owner));
        if (!isRequestToDelete()) {
            tombstones.add(LookupKeys.deletion(event.id(), owner));
        }
    }

    void refuse(Refusal reason) {
        refusal = reason;
        outcome = WriteOutcome.REFUSED;
    }

    boolean isRefused() {
        return outcome == WriteOutcome.REFUSED;
    }

    /** Tells whether it is a request to delete that an intake rule or an author's limit has refused. */
    boolean isRequestOverLimit() {
        return isRequestToDelete() && isRefused() && !requireNonNull(refusal).isOurFault();
    }

    WriteResult result() {
        return isRefused()
                ? new WriteResult.Refused(event, requireNonNull(refusal))
                : new WriteResult.Admitted(event, requireNonNull(outcome));
    }

    /** Such a request cannot itself be deleted (NIP-09, NIP-62). */
    boolean isRequestToDelete() {
        return Kinds.isRequestToDelete(event.kind());
    }
}
