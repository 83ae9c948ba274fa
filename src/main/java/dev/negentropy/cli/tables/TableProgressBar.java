package dev.negentropy.cli.tables;

import dev.negentropy.cli.terminal.ProgressBar;
import dev.negentropy.cli.terminal.Terminal;
import dev.negentropy.tables.compare.TableProgress;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Shows each step of a comparison or a repair of tables. */
final class TableProgressBar implements TableProgress, AutoCloseable {

    private final Terminal terminal;
    private volatile @Nullable ProgressBar bar;

    TableProgressBar(Terminal terminal) {
        this.terminal = terminal;
    }

    @Override
    public void started(String step, long rows) {
        bar = new ProgressBar(terminal, step, rows);
    }

    @Override
    public void advanced(long rows) {
        Optional.ofNullable(bar).ifPresent(shown -> shown.advance(rows));
    }

    @Override
    public void close() {
        Optional.ofNullable(bar).ifPresent(ProgressBar::close);
    }
}
