package dev.negentropy.cli;

import dev.negentropy.cli.sides.SetSide;
import dev.negentropy.cli.terminal.ProgressBar;
import dev.negentropy.cli.terminal.Terminal;
import dev.negentropy.sync.SyncListener;
import dev.negentropy.sync.side.Side;
import org.jspecify.annotations.Nullable;

/** Shows the progress of a comparison or a repair. */
final class SyncProgress implements SyncListener, AutoCloseable {

    private final Terminal terminal;
    private @Nullable ProgressBar bar;
    private long storedInSets;

    SyncProgress(Terminal terminal) {
        this.terminal = terminal;
    }

    /** Returns how many records were added to a set. Those written to a file last only if the whole sync does. */
    long storedInSets() {
        return storedInSets;
    }

    @Override
    public void started(Step step, long records) {
        close();
        String name = switch (step) {
            case FETCHING -> "Fetching";
            case READING -> "Reading";
            case WRITING -> "Writing";
        };
        bar = new ProgressBar(terminal, name, records);
    }

    @Override
    public void advanced(long records) {
        if (bar != null) {
            bar.advance(records);
        }
    }

    @Override
    public void comparingAll() {
        terminal.note(
                "Some id has another timestamp or payload on each side, or a set is being written. Comparing every record.");
    }

    @Override
    public void wrote(Side side, long deleted, long added) {
        storedInSets += side instanceof SetSide ? added : 0;
    }

    @Override
    public void close() {
        if (bar != null) {
            bar.close();
        }
        bar = null;
    }
}
