package dev.negentropy.records.io;

import de.siegmar.fastcsv.reader.CsvParseException;
import de.siegmar.fastcsv.reader.CsvReader;
import dev.negentropy.access.Refusal;
import java.io.BufferedReader;
import java.io.IOException;
import java.nio.CharBuffer;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.regex.Pattern;

/**
 * Where a CSV file's table starts, and what separates its cells.
 *
 * @param linesAbove how many lines of title come first
 */
record CsvHeader(int linesAbove, String separator) {

    private static final List<String> SEPARATORS = List.of(",", ";", "\t", "|");
    private static final Pattern EMPTY_ROW = Pattern.compile("[\\s,;|]*");
    private static final Pattern NOTE = Pattern.compile("#.*|sep=.");
    private static final int MOST_CHARS = 1 << 16;
    private static final int MOST_LINES_ABOVE = 30;

    /**
     * Finds the first line that has the names wanted, and leaves the text where it was. With no such line, the first
     * that holds anything is taken, so that its reader can say what is wrong with it.
     */
    static CsvHeader find(BufferedReader text, Predicate<List<String>> isHeader) throws IOException {
        List<String> lines = peekLines(text);
        for (int i = 0; i < Math.min(lines.size(), MOST_LINES_ABOVE + 1); i++) {
            Optional<String> separator = separator(lines.get(i), isHeader);
            if (separator.isPresent()) {
                CsvHeader header = new CsvHeader(i, withSpace(separator.get(), lines.subList(i, lines.size())));
                header.checkNoRowIsAbove(lines);
                return header;
            }
        }
        String first = lines.stream().filter(line -> !isEmpty(line)).findFirst().orElse("");
        return new CsvHeader(0, separator(first, names -> true).orElse(","));
    }

    /** Sorting a file can leave its header below some rows, which must not be skipped as a title. */
    private void checkNoRowIsAbove(List<String> lines) {
        int width = cells(lines.get(linesAbove), separator).size();
        for (int i = linesAbove - 1; i >= 0 && !isEmpty(lines.get(i)); i--) {
            List<String> cells = cells(lines.get(i), separator);
            boolean padded = width > 1 && cells.stream().skip(1).allMatch(String::isBlank);
            if (cells.size() == width && !padded && !NOTE.matcher(lines.get(i)).matches()) {
                throw new Refusal(
                                Refusal.Code.INVALID_RECORD,
                                "This may be a title or a row, since the header is on line " + (linesAbove + 1)
                                        + ". Move it below the header, or put an empty line after it")
                        .onLine(i + 1L);
            }
        }
    }

    private static Optional<String> separator(String line, Predicate<List<String>> isHeader) {
        return SEPARATORS.stream()
                .filter(separator -> isHeader.test(cells(line, separator)))
                .max(Comparator.comparingInt(separator -> cells(line, separator).size()));
    }

    /** A space is part of the separator only if the header and the first row have one after each. */
    private static String withSpace(String separator, List<String> table) {
        int width = cells(table.get(0), separator).size();
        boolean spaced = width > 1
                && table.stream()
                        .filter(line -> !isEmpty(line))
                        .limit(2)
                        .allMatch(line -> cells(line, separator + " ").size() == width);
        return spaced ? separator + " " : separator;
    }

    private static boolean isEmpty(String line) {
        return EMPTY_ROW.matcher(line).matches();
    }

    private static List<String> cells(String line, String separator) {
        try {
            return CsvReader.builder()
                    .fieldSeparator(separator)
                    .skipEmptyLines(false)
                    .ofSingleCsvRecord(line + "\n")
                    .getFields();
        } catch (CsvParseException notWithThisSeparator) {
            return List.of();
        }
    }

    private static List<String> peekLines(BufferedReader text) throws IOException {
        CharBuffer start = CharBuffer.allocate(MOST_CHARS);
        text.mark(MOST_CHARS + 1);
        while (start.hasRemaining()) {
            if (text.read(start) < 0) {
                break;
            }
        }
        text.reset();
        return start.flip().toString().lines().toList();
    }
}
