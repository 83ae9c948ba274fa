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

    private long gzippedFile;
    private boolean estimatesBaseline;

    /**
     * What a command cost.
     *
     * @param fullTransferBytes the payloads, timestamps and ids of the larger side, before compression
     * @param gzippedFileBytes an estimate of what sending a side's file would take, or 0 if neither is a file
     */
    public record Cost(int rounds, long bytesSent, long bytesReceived, long fullTransferBytes, long gzippedFileBytes) {
        public String describe() {
            return "%s, %s sent and %s received; %s"
                    .formatted(
                            Formatting.count(rounds, "round"),
                            size(bytesSent),
                            size(bytesReceived),
                            gzippedFileBytes > 0
                                    ? "the file is about " + size(gzippedFileBytes) + " gzipped"
                                    : "the larger side is " + size(fullTransferBytes) + " uncompressed");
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
        return new Cost(rounds, sent, received, Math.max(one.bytes(), other.bytes()), gzippedFile);
    }

    /** Says whether the cost will be shown, and so whether a sample of each file is worth compressing. */
    public void estimateBaseline(boolean wanted) {
        estimatesBaseline = wanted;
    }

    /** Notes what it would take to send a side's file instead. */
    void offerBaseline(InputFile file) {
        if (estimatesBaseline) {
            gzippedFile = Math.max(gzippedFile, file.gzippedSize());
        }
    }
}
