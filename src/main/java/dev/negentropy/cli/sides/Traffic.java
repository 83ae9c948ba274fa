package dev.negentropy.cli.sides;

import dev.negentropy.cli.terminal.Formatting;
import dev.negentropy.client.http.TrafficListener;
import dev.negentropy.sync.side.Summary;
import java.util.Locale;

/** Counts what one command sends and receives: messages and bodies, without their headers. */
public final class Traffic implements TrafficListener {

    private int rounds;
    private long sent;
    private long received;

    /**
     * What a command cost.
     *
     * @param fullTransferBytes the least that a copy of the larger side takes: its payloads, timestamps and ids
     */
    public record Cost(int rounds, long bytesSent, long bytesReceived, long fullTransferBytes) {

        public String describe() {
            return "%s, %s sent and %s received, against %s for a full transfer"
                    .formatted(
                            Formatting.count(rounds, "round"),
                            size(bytesSent),
                            size(bytesReceived),
                            size(fullTransferBytes));
        }

        private static String size(long bytes) {
            if (bytes < 1000) {
                return bytes + " B";
            }
            return bytes < 1_000_000
                    ? String.format(Locale.ROOT, "%.1f kB", bytes / 1e3)
                    : String.format(Locale.ROOT, "%,.1f MB", bytes / 1e6);
        }
    }

    @Override
    public void roundEnded() {
        rounds++;
    }

    @Override
    public void transferred(long bytesSent, long bytesReceived) {
        sent += bytesSent;
        received += bytesReceived;
    }

    /** Tells whether no service was involved. */
    public boolean isEmpty() {
        return sent + received == 0;
    }

    public Cost against(Summary one, Summary other) {
        return new Cost(rounds, sent, received, Math.max(one.bytes(), other.bytes()));
    }
}
