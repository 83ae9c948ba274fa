package dev.negentropy.database;

import java.util.HashSet;
import java.util.Set;
import java.util.UUID;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.r2dbc.core.DatabaseClient;

/**
 * Sends notifications to the other replicas, batching those that arrive while one is being sent.
 *
 * <p>NOTIFY is kept out of the writers' own transactions because it takes a global lock until the commit is on disk,
 * which would serialize all commits.
 */
final class NotificationSender {

    static final String CHANNEL = "negentropy";

    private static final Logger log = LoggerFactory.getLogger(NotificationSender.class);

    private final String senderPrefix = UUID.randomUUID() + " ";
    private final DatabaseClient database;
    private final Set<String> pending = new HashSet<>();
    private boolean sending;

    NotificationSender(DatabaseClient database) {
        this.database = database;
    }

    void send(String topic) {
        synchronized (this) {
            pending.add(senderPrefix + topic);
            if (sending) {
                return;
            }
            sending = true;
        }
        sendPending();
    }

    /** Returns a notification's topic, or null if we sent it ourselves. */
    @Nullable
    String topicIfFromOtherReplica(@Nullable String payload) {
        return payload == null || payload.startsWith(senderPrefix) ? null : payload.substring(payload.indexOf(' ') + 1);
    }

    private void sendPending() {
        String[] payloads;
        synchronized (this) {
            sending = !pending.isEmpty();
            if (!sending) {
                return;
            }
            payloads = pending.toArray(String[]::new);
            pending.clear();
        }
        database.sql("SELECT count(pg_notify(:channel, payload)) FROM unnest(:payloads::text[]) AS payload")
                .bind("channel", CHANNEL)
                .bind("payloads", payloads)
                .then()
                .doFinally(signal -> sendPending())
                .subscribe(null, error -> log.debug("A notification was lost: {}", error.toString()));
    }
}
