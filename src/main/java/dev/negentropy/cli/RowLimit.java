package dev.negentropy.cli;

import dev.negentropy.cli.terminal.CommandFailure;
import picocli.CommandLine.Option;

/** The option that shortens a list of differences. */
final class RowLimit {

    @Option(
            names = "--limit",
            paramLabel = "N",
            description = "List at most N differences of each kind. The counts are still of all.")
    private long most = Long.MAX_VALUE;

    long most() {
        if (most < 0) {
            throw new CommandFailure("--limit must be 0 or more");
        }
        return most;
    }
}
