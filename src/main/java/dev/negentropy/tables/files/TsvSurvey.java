package dev.negentropy.tables.files;

import dev.negentropy.access.Refusal;
import java.io.BufferedReader;
import java.io.IOException;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Finds out from a whole tab-separated file which program wrote it, and refuses to guess where that would matter. */
final class TsvSurvey {

    private static final Pattern QUOTED = Pattern.compile("\"(?:[^\"]++|\"\")*+\"");

    /** What makes a spreadsheet quote a cell. */
    private static final Pattern NEEDS_QUOTES = Pattern.compile("^\"(\"$|\\s)|\\s\"$|[,;]");

    /** The first line on which each sign was seen. */
    private final Map<Sign, Long> signs = new EnumMap<>(Sign.class);

    private enum Sign {
        /** A row of another width, a quoted header, or doubled quotes within quotes. */
        SPREADSHEET,
        /** A quote where no spreadsheet puts one. */
        LITERAL_QUOTE,
        /** Quotes that a spreadsheet may have added, or that may be text. */
        DOUBTFUL_QUOTES,
        STRAY_BACKSLASH,
        ESCAPE,
        ESCAPED_NULL,
        WORD_NULL,
        EMPTY_CELL,
        WINDOWS_LINE_ENDS
    }

    TsvSurvey(BufferedReader text, int width) throws IOException {
        TsvLines lines = new TsvLines(text);
        for (List<String> cells = lines.next(); cells != null && !has(Sign.SPREADSHEET); cells = lines.next()) {
            if (cells.size() != width && !cells.equals(List.of(""))) {
                signs.put(Sign.SPREADSHEET, lines.line());
            }
            for (String cell : cells.size() == width ? cells : List.<String>of()) {
                Stream.of(quoting(cell, lines.line()), escaping(cell))
                        .flatMap(Optional::stream)
                        .forEach(sign -> signs.putIfAbsent(sign, lines.line()));
            }
        }
        if (lines.hasWindowsLineEnds()) {
            signs.put(Sign.WINDOWS_LINE_ENDS, 1L);
        }
    }

    TsvStyle style() {
        boolean escaped = !has(Sign.STRAY_BACKSLASH);
        if (has(Sign.SPREADSHEET)) {
            return TsvStyle.SPREADSHEET;
        }
        if (escaped && has(Sign.ESCAPED_NULL)) {
            return TsvStyle.POSTGRES;
        }
        if (has(Sign.WINDOWS_LINE_ENDS) && !has(Sign.LITERAL_QUOTE)) {
            return TsvStyle.SPREADSHEET;
        }
        if (escaped && has(Sign.WORD_NULL)) {
            return TsvStyle.MARIADB;
        }
        if (escaped && has(Sign.ESCAPE)) {
            if (!has(Sign.LITERAL_QUOTE)) {
                throw ambiguous("A backslash here may be text or start an escape", Sign.ESCAPE);
            }
            return TsvStyle.POSTGRES;
        }
        if (has(Sign.DOUBTFUL_QUOTES) && !has(Sign.LITERAL_QUOTE)) {
            throw ambiguous("The quotes here may be text, or enclose it", Sign.DOUBTFUL_QUOTES);
        }
        return has(Sign.LITERAL_QUOTE) ? TsvStyle.PLAIN : TsvStyle.SPREADSHEET;
    }

    /** Returns a refusal if empty cells were taken for NULL, though a database may have written them for empty text. */
    Optional<Refusal> doubtAboutEmptyCells() {
        boolean doubtful = has(Sign.EMPTY_CELL)
                && Stream.of(Sign.SPREADSHEET, Sign.STRAY_BACKSLASH, Sign.WINDOWS_LINE_ENDS)
                        .noneMatch(this::has)
                && EnumSet.of(TsvStyle.SPREADSHEET, TsvStyle.PLAIN).contains(style());
        return doubtful
                ? Optional.of(ambiguous("An empty cell here may be NULL or empty text", Sign.EMPTY_CELL))
                : Optional.empty();
    }

    private static Optional<Sign> quoting(String cell, long line) {
        if (cell.indexOf('"') < 0) {
            return Optional.empty();
        }
        if (!QUOTED.matcher(cell).matches()) {
            return Optional.of(Sign.LITERAL_QUOTE);
        }
        if (line == 1 || cell.indexOf('"', 1) < cell.length() - 1) {
            return Optional.of(Sign.SPREADSHEET);
        }
        return Optional.of(NEEDS_QUOTES.matcher(cell).find() ? Sign.DOUBTFUL_QUOTES : Sign.LITERAL_QUOTE);
    }

    private static Optional<Sign> escaping(String cell) {
        return switch (cell) {
            case "" -> Optional.of(Sign.EMPTY_CELL);
            case "\\N" -> Optional.of(Sign.ESCAPED_NULL);
            case "NULL" -> Optional.of(Sign.WORD_NULL);
            default ->
                cell.indexOf('\\') < 0
                        ? Optional.empty()
                        : Optional.of(TsvStyle.canBeEscaped(cell) ? Sign.ESCAPE : Sign.STRAY_BACKSLASH);
        };
    }

    private boolean has(Sign sign) {
        return signs.containsKey(sign);
    }

    private Refusal ambiguous(String doubt, Sign sign) {
        return new Refusal(
                        Refusal.Code.INVALID_RECORD,
                        doubt + ". Say what wrote the file, with --tsv spreadsheet, postgres, mariadb or plain")
                .onLine(signs.getOrDefault(sign, 1L));
    }
}
