package dev.negentropy.cli.terminal;

/**
 * What a sync did or planned, in records or rows.
 *
 * @param extra kept, though the source lacks them
 * @param conflicting left as they were, though the source has other versions
 * @param verified whether checksums or a second comparison have confirmed the result
 */
public record SyncTotals(
        long added, long deleted, long replaced, long extra, long conflicting, boolean dryRun, boolean verified) {

    public void noteExtra(Terminal terminal, String noun) {
        if (extra > 0) {
            terminal.note("Kept " + Formatting.count(extra, noun) + " that the source lacks. See --delete.");
        }
    }
}
