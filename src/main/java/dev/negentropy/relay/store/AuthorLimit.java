package dev.negentropy.relay.store;

import dev.negentropy.access.RequestContext;
import dev.negentropy.nostr.Event;
import dev.negentropy.protocol.Id;
import java.util.Set;
import java.util.function.Supplier;
import reactor.core.publisher.Mono;

/**
 * A limit on what each author stores. It is applied under the write lock and only to new events, so sending an author's
 * events again cannot use it up. It cannot stop an author from deleting what is stored.
 */
public interface AuthorLimit {

    /** What is left of the limit, during one batch. */
    interface Allowance {

        /**
         * Counts an event, or throws a refusal.
         *
         * @param growth how many more bytes its author will have stored; negative if it replaces a larger event
         */
        void take(RequestContext sender, Event event, long growth);
    }

    /** Emits the allowance of some authors, or nothing if the limit is off. It runs in the writing transaction. */
    Mono<Allowance> allowanceOf(Supplier<Set<Id>> authors);
}
