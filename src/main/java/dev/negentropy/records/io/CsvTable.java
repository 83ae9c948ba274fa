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
import java.util.ArrayList;
import java.util.Arrays;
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

    /** Text that no writer has a reason to quote, unless it quotes everything. */
    private static final Pattern PLAIN = Pattern.compile("[\\w.+-]+");

    private final RecordAssembler assembler;
    private final CsvHeader header;
    private final CsvReader<CsvRecord> csv;
    private final Iterator<CsvRecord> rows;

    /** For each cell of the row last read, whether it was in quotes. */
    private boolean[] quoted = new boolean[0];

    private final List<String> names;
    private final int namedColumns;
    private final boolean headerIsQuoted;
    private final boolean quotesEverything;
    private long line = 1;

    public CsvTable(BufferedReader text, RecordAssembler assembler, Predicate<List<String>> isHeader)
            throws IOException {
        this(text, assembler, CsvHeader.find(text, isHeader), null);
    }

    private CsvTable(
            BufferedReader text, RecordAssembler assembler, CsvHeader header, @Nullable List<String> givenNames)
            throws IOException {
        // The parser overruns a buffer whose size is not a power of two.
        int longest = Integer.highestOneBit(Math.max(assembler.longestField(), 8192)) * 2;
        this.assembler = assembler;
        this.header = header;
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
        List<String> first = givenNames == null ? read() : givenNames;
        if (first == null) {
            throw invalid("CSV needs a header, such as timestamp,payload");
        }
        this.names = first.stream().map(String::strip).toList();
        this.namedColumns = names().size();
        this.headerIsQuoted =
                givenNames == null && IntStream.range(0, names.size()).allMatch(i -> quoted[i]);
        this.quotesEverything = headerIsQuoted && quotesPlainText(first);
    }

    /** Reads a file whose first line is already a row. */
    public static CsvTable withoutHeader(BufferedReader text, RecordAssembler assembler, List<String> names)
            throws IOException {
        return new CsvTable(
                text,
                assembler,
                new CsvHeader(0, CsvHeader.find(text, cells -> true).separator()),
                names);
    }

    /** Tells whether it is tab-separated with no title and no unnamed column, as a database's export is. */
    public boolean isBareTsv() {
        return header.separator().startsWith("\t")
                && header.linesAbove() == 0
                && line == 1
                && namedColumns == names.size();
    }

    /** Returns the names of the columns that have one. */
    public List<String> names() {
        return names.stream().filter(name -> !name.isEmpty()).toList();
    }

    /** Returns the line of the row last read, which at first is the header. */
    public long line() {
        return line;
    }

    /** Returns the next row's cells that are not NULL, by name, or null at the end. */
    public @Nullable Map<String, String> next() {
        List<@Nullable String> cells = nextCells();
        if (cells == null) {
            return null;
        }
        Map<String, String> row = new LinkedHashMap<>();
        Iterator<String> named = names().iterator();
        for (String cell : cells) {
            String name = named.next();
            if (cell != null) {
                row.put(name, cell);
            }
        }
        return row;
    }

    /**
     * Returns the next row's cells in the order of {@link #names}, or null at the end. An empty cell is NULL, unless it has
     * quotes that its writer does not give to every cell: that is how databases tell empty text from NULL.
     */
    public @Nullable List<@Nullable String> nextCells() {
        List<String> cells = read();
        if (cells == null) {
            return null;
        }
        if (cells.size() != names.size()
                && (cells.size() > names.size()
                        || names.stream().skip(cells.size()).anyMatch(name -> !name.isEmpty()))) {
            throw invalid("The row has " + cells.size() + " cells and the header " + names.size()
                    + ". A value that holds the separator must be in double quotes");
        }
        // A header may be in quotes only because its names have spaces. Then the row shows what its writer does.
        boolean emptyIsNull = quotesEverything || (headerIsQuoted && quotesPlainText(cells));
        List<@Nullable String> row = new ArrayList<>(namedColumns);
        for (int i = 0; i < cells.size(); i++) {
            String cell = cells.get(i);
            if (!names.get(i).isEmpty()) {
                row.add(cell.isEmpty() && (emptyIsNull || !quoted[i]) ? null : cell);
            } else if (!cell.isBlank()) {
                throw invalid("Column " + (i + 1) + " holds " + Refusal.quote(cell) + " but has no name");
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

    private boolean quotesPlainText(List<String> cells) {
        return IntStream.range(0, cells.size())
                .anyMatch(i -> quoted[i] && PLAIN.matcher(cells.get(i)).matches());
    }

    private @Nullable List<String> read() {
        try {
            while (rows.hasNext()) {
                CsvRecord row = rows.next();
                line = header.linesAbove() + row.getStartingLineNumber();
                List<String> cells = row.getFields();
                if (!isEmpty(cells)) {
                    return cells;
                }
            }
            return null;
        } catch (CsvParseException e) {
            throw explain(e);
        }
    }

    /** Spaces in quotes were put there on purpose. */
    private boolean isEmpty(List<String> cells) {
        for (int i = 0; i < cells.size(); i++) {
            if (!(quoted[i] ? cells.get(i).isEmpty() : cells.get(i).isBlank())) {
                return false;
            }
        }
        return true;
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
            if (column >= quoted.length) {
                quoted = Arrays.copyOf(quoted, 2 * column + 1);
            }
            quoted[column] = inQuotes;
            return cell;
        }
    }
}
