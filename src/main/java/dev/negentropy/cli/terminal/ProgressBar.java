package dev.negentropy.cli.terminal;

/** Shows a step's progress on an interactive terminal, and is erased when the step ends. */
public final class ProgressBar implements AutoCloseable {

    private static final int WIDTH = 25;
    static final String CLEAR_LINE = "\r\033[K";

    private final Terminal terminal;
    private final String step;
    private final long total;
    private long done;
    private int shownPercent = -1;

    /** With a total of 0, which is also that of a pipe, it shows only the step. */
    public ProgressBar(Terminal terminal, String step, long total) {
        this.terminal = terminal;
        this.step = step;
        this.total = total;
        advance(0);
    }

    public synchronized void advance(long amount) {
        done += amount;
        int percent = total == 0 ? 0 : (int) Math.min(100, 100 * done / total);
        if (percent != shownPercent) {
            shownPercent = percent;
            int filled = WIDTH * percent / 100;
            draw(step
                    + (total == 0
                            ? "..."
                            : " [" + "#".repeat(filled) + " ".repeat(WIDTH - filled) + "] " + percent + "%"));
        }
    }

    @Override
    public void close() {
        draw("");
    }

    private void draw(String line) {
        if (terminal.interactive()) {
            terminal.err().append(CLEAR_LINE).append(line).flush();
        }
    }
}
