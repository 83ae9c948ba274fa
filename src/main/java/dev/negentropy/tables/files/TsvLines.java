package dev.negentropy.tables.files;

import java.io.BufferedReader;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Splits text into lines, and those at tabs. Only a line feed ends a line, since MariaDB leaves carriage returns in cells. */
final class TsvLines {

    private final BufferedReader text;
    private final char[] buffer = new char[8192];
    private int position;
    private int limit;
    private long line;
    private boolean windowsLineEnds;

    TsvLines(BufferedReader text) {
        this.text = text;
    }

    /** Returns the next line's cells, or null at the end. */
    @Nullable
    List<String> next() throws IOException {
        StringBuilder content = new StringBuilder();
        boolean ended = false;
        while (!ended && fill()) {
            int start = position;
            while (position < limit && buffer[position] != '\n') {
                position++;
            }
            content.append(buffer, start, position - start);
            ended = position < limit;
            position += ended ? 1 : 0;
        }
        if (!ended && content.isEmpty()) {
            return null;
        }
        boolean endsInReturn = !content.isEmpty() && content.charAt(content.length() - 1) == '\r';
        windowsLineEnds = ++line == 1 ? endsInReturn : windowsLineEnds;
        return Arrays.asList(content.substring(0, content.length() - (windowsLineEnds && endsInReturn ? 1 : 0))
                .split("\t", -1));
    }

    long line() {
        return line;
    }

    /** Goes by the first line. */
    boolean hasWindowsLineEnds() {
        return windowsLineEnds;
    }

    private boolean fill() throws IOException {
        if (position == limit) {
            position = 0;
            limit = Math.max(0, text.read(buffer));
        }
        return position < limit;
    }
}
