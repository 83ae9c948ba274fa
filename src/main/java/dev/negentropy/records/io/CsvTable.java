package dev.negentropy.records.io;

import static java.util.Objects.requireNonNullElse;

import de.siegmar.fastcsv.reader.CsvParseException;
import de.siegmar.fastcsv.reader.CsvReader;
import de.siegmar.fastcsv.reader.CsvRecord;
import de.siegmar.fastcsv.reader.CsvRecordHandler;
import de.siegmar.fastcsv.reader.FieldMismatchStrategy;
import de.siegmar.fastcsv.reader.FieldModifier;
import dev.negentropy.access.Refusal;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.BitSet;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Reads the rows of a CSV file by column name, past any title, empty rows and empty columns. */
public final class CsvTable implements AutoCloseable {

    private static final Pattern LINE_IN_MESSAGE = Pattern.compile("line (\\d+)");

    private final RecordAssembler assembler;
    private final CsvHeader header;
    private final CsvReader<CsvRecord> csv;
    private final Iterator<CsvRecord> rows;
    private final BitSet quoted = new BitSet();
    private final List<String> names;
    private final boolean quotesEverything;
    private long line = 1;

    public CsvTable(BufferedReader text, RecordAssembler assembler, Predicate<List<String>> isHeader)
            throws IOException {
        // The parser overruns a buffer whose size is not a power of two.
        int longest = Integer.highestOneBit(Math.max(assembler.longestField(), 8192)) * 2;
        this.assembler = assembler;
        this.header = CsvHeader.find(text, isHeader);
        for (int i = 0; i < header.linesAbove(); i++) {
            text.readLine();
        }
        this.csv = CsvReader.builder()
                .fieldSeparator(header.separator())
                .allowUnclosedQuote(false)
                // Checked below, for a better message.
                .extraFieldStrategy(FieldMismatchStrategy.IGNORE)
                .missingFieldStrategy(FieldMismatchStrategy.IGNORE)
                .maxBufferSize(longest)
                .build(
                        CsvRecordHandler.of(cells -> cells.maxRecordSize(longest)
                                .maxFieldSize(longest)
                                .fieldModifier(new QuoteRecorder())),
                        text);
        this.rows = csv.iterator();
        List<String> first = nextCells();
        if (first == null) {
            throw invalid("CSV needs a header, such as timestamp,payload");
        }
        this.names = first.stream().map(String::strip).toList();
        this.quotesEverything = quoted.nextClearBit(0) >= names.size();
    }

    /** Returns the names of the columns that have one. */
    public List<String> names() {
        return names.stream().filter(name -> !name.isEmpty()).toList();
    }

    /** Returns the line of the row last read, which at first is the header. */
    public long line() {
        return line;
    }

    /**
     * Returns the next row, or null at the end. An empty cell is left out, unless it has quotes that its writer does not
     * give to every cell: that is how databases tell empty text from NULL.
     */
    public @Nullable Map<String, String> next() {
        List<String> cells = nextCells();
        if (cells == null) {
            return null;
        }
        if (cells.size() > names.size() || names.stream().skip(cells.size()).anyMatch(name -> !name.isEmpty())) {
            throw invalid("The row has " + cells.size() + " cells and the header " + names.size()
                    + ". A value that holds the separator must be in double quotes");
        }
        Map<String, String> row = new LinkedHashMap<>();
        for (int i = 0; i < cells.size(); i++) {
            String cell = cells.get(i);
            if (names.get(i).isEmpty()) {
                if (!cell.isBlank()) {
                    throw invalid("Column " + (i + 1) + " holds " + Refusal.quote(cell) + " but has no name");
                }
            } else if (!cell.isEmpty() || (quoted.get(i) && !quotesEverything)) {
                row.put(names.get(i), cell);
            }
        }
        return row;
    }

    @Override
    public void close() {
        try {
            csv.close();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private @Nullable List<String> nextCells() {
        try {
            while (rows.hasNext()) {
                CsvRecord row = rows.next();
                line = header.linesAbove() + row.getStartingLineNumber();
                if (!isEmpty(row.getFields())) {
                    return row.getFields();
                }
            }
            return null;
        } catch (CsvParseException e) {
            throw explain(e);
        }
    }

    /** Spaces in quotes were put there on purpose. */
    private boolean isEmpty(List<String> cells) {
        return IntStream.range(0, cells.size())
                .allMatch(i ->
                        quoted.get(i) ? cells.get(i).isEmpty() : cells.get(i).isBlank());
    }

    /** FastCSV has one exception type and no codes, so the line and the cause can only be read from its text. */
    private Refusal explain(CsvParseException failure) {
        Throwable cause = requireNonNullElse(failure.getCause(), failure);
        if (cause instanceof Refusal refusal) {
            return refusal;
        }
        Matcher where = LINE_IN_MESSAGE.matcher(String.valueOf(failure.getMessage()));
        if (where.find()) {
            line = header.linesAbove() + Long.parseLong(where.group(1));
        }
        String message = String.valueOf(cause.getMessage());
        return message.contains("max")
                ? assembler.payloadTooLarge().onLine(line)
                : invalid("The CSV is not valid: " + message);
    }

    private Refusal invalid(String reason) {
        return new Refusal(Refusal.Code.INVALID_RECORD, reason).onLine(line);
    }

    /** The parser tells which cells were quoted only to a modifier. */
    private final class QuoteRecorder implements FieldModifier {
        @Override
        public String modify(long row, int column, boolean inQuotes, String cell) {
            quoted.set(column, inQuotes);
            return cell;
        }
    }
}
