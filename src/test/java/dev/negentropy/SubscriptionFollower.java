package dev.negentropy;

import static org.assertj.core.api.Assertions.assertThat;

import dev.negentropy.protocol.Id;
import dev.negentropy.testing.Api;
import dev.negentropy.testing.Author;
import dev.negentropy.testing.NostrClient;
import dev.negentropy.testing.TestDatabase;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import tools.jackson.databind.JsonNode;

/** One subscription to an author's events from some time on. */
final class SubscriptionFollower implements Follower {

    private final NostrClient client;
    private final Author author;
    private final int since;
    private final Set<Id> lost;
    private final Set<Id> received = new HashSet<>();

    /** The caller adds each event that the database loses to {@code lost}. */
    SubscriptionFollower(Api replica, Author author, int since, Set<Id> lost) {
        this.client = new NostrClient(replica);
        this.author = author;
        this.since = since;
        this.lost = lost;
        client.subscribe("live", author.filter("\"since\":" + since))
                .events()
                .forEach(event -> received.add(event.id()));
    }

    @Override
    public Supplier<Optional<Outcome>> comparisonWith(TestDatabase database) {
        // A note that is deleted at once may be gone before another replica has read it.
        List<Id> table = database.sql("""
                        SELECT encode(id, 'hex') FROM events
                        WHERE pubkey = '\\x%s' AND created_at >= %d AND (kind = 5 OR created_at %% %d <> 0)""".formatted(author.key(), since, Workload.DELETE_EVERY)).stream()
                .map(Id::fromHex)
                .toList();
        return () -> readWaitingMessages()
                .or(() -> received.containsAll(table) && Collections.disjoint(received, lost)
                        ? Optional.of(Outcome.WHOLE)
                        : Optional.empty());
    }

    @Override
    public void close() {
        client.close();
    }

    @Override
    public String toString() {
        return received.size() + " events since " + since;
    }

    /** Returns how the subscription has ended, if it has. */
    private Optional<Outcome> readWaitingMessages() {
        while (client.socket().hasSpoken()) {
            if (!client.socket().isOpen()) {
                return Optional.of(Outcome.DISCONNECTED);
            }
            JsonNode message = client.next();
            if (message.get(0).asString().equals("CLOSED")) {
                assertThat(message.get(2).asString()).startsWith("error: ").contains("failover");
                return Optional.of(Outcome.TOLD);
            }
            assertThat(received.add(Id.fromHex(message.at("/2/id").asString())))
                    .as("%s is news", message)
                    .isTrue();
        }
        return Optional.empty();
    }
}
