package dev.negentropy.tables.files;

import static java.util.Objects.requireNonNull;

import dev.negentropy.access.Refusal;
import dev.negentropy.records.io.CsvTable;
import dev.negentropy.records.io.RecordAssembler;
import dev.negentropy.tables.Column;
import dev.negentropy.tables.Row;
import dev.negentropy.tables.Table;
import dev.negentropy.tables.TableException;
import java.io.BufferedReader;
import java.io.IOException;
import java.nio.CharBuffer;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A table in CSV or tab-separated text. Each scan reads the file again. */
public final class DelimitedTable implements Table {

    private static final int SAMPLE_CHARS = 1 << 16;

    private final TextFile file;
    private final FileLayout layout;
    private final RecordAssembler limits;
    private final List<Column> columns;
    private final long estimatedRows;
    private final @Nullable TsvSurvey survey;

    /** CSV is read as a spreadsheet's tab-separated text is. */
    private final TsvStyle style;

    private final BitSet valued = new BitSet();

    private record Start(List<String> names, boolean tabSeparated) {}

    DelimitedTable(TextFile file, FileLayout layout, RecordAssembler limits) {
        this.file = file;
        this.layout = layout;
        this.limits = limits;
        Start start = file.read(text -> {
            try (CsvTable csv = openCsv(text)) {
                TableFiles.checkNames(csv.names(), layout.key(), csv.line());
                return new Start(csv.names(), csv.isBareTsv());
            }
        });
        this.columns = start.names().stream().map(Column::untyped).toList();
        this.estimatedRows = file.read(text -> estimateRows(text, file.size()));
        this.survey = start.tabSeparated() && layout.tsv() == null
                ? file.read(text -> new TsvSurvey(text, start.names().size()))
                : null;
        TsvSurvey found = survey;
        this.style = found != null
                ? file.read(text -> found.style())
                : start.tabSeparated() ? requireNonNull(layout.tsv()) : TsvStyle.SPREADSHEET;
    }

    /** Returns how its tab-separated text was taken to be written, unless the user said so or it is not that. */
    public Optional<TsvStyle> detectedStyle() {
        return survey == null ? Optional.empty() : Optional.of(style);
    }

    /** Fails if an empty cell may be empty text. It matters beside a table that tells that from NULL. */
    public void requireKnownNulls() {
        Optional.ofNullable(survey).flatMap(TsvSurvey::doubtAboutEmptyCells).ifPresent(doubt -> {
            throw new TableException(file + ": " + doubt.reason());
        });
    }

    @Override
    public List<Column> columns() {
        return columns;
    }

    @Override
    public long estimatedRows() {
        return estimatedRows;
    }

    @Override
    public void scan(List<Column> wanted, Consumer<Row> action) {
        int[] selected = positionsOf(wanted);
        Consumer<Row> visit = row -> {
            for (int i = valued.nextClearBit(0); i < columns.size(); i = valued.nextClearBit(i + 1)) {
                valued.set(i, row.cell(i) != null);
            }
            action.accept(row.select(selected));
        };
        file.read(text -> {
            if (style == TsvStyle.SPREADSHEET) {
                scanCsv(text, visit);
            } else {
                scanTsv(text, visit);
            }
            return true;
        });
    }

    @Override
    public boolean hasValues(Column column) {
        return valued.get(columns.indexOf(column));
    }

    @Override
    public void close() {
        file.close();
    }

    @Override
    public String toString() {
        return file.toString();
    }

    private CsvTable openCsv(BufferedReader text) throws IOException {
        return layout.header().isEmpty()
                ? new CsvTable(
                        text,
                        limits,
                        names -> names.stream().map(Column::normalize).toList().containsAll(layout.key()))
                : CsvTable.withoutHeader(text, limits, layout.header());
    }

    private void scanCsv(BufferedReader text, Consumer<Row> action) throws IOException {
        try (CsvTable csv = openCsv(text)) {
            if (!csv.names().equals(columns.stream().map(Column::name).toList())) {
                throw new IOException("Its header changed while it was being read");
            }
            for (List<@Nullable String> cells = csv.nextCells(); cells != null; cells = csv.nextCells()) {
                action.accept(new Row(cells, csv.line()));
            }
        }
    }

    private void scanTsv(BufferedReader text, Consumer<Row> action) throws IOException {
        TsvLines lines = new TsvLines(text);
        if (layout.header().isEmpty()) {
            lines.next();
        }
        for (List<String> cells = lines.next(); cells != null; cells = lines.next()) {
            if (!cells.equals(List.of(""))) {
                action.accept(decode(cells, lines.line()));
            }
        }
    }

    private Row decode(List<String> cells, long line) {
        try {
            if (cells.size() != columns.size()) {
                throw new Refusal(
                        Refusal.Code.INVALID_RECORD,
                        "The row has " + cells.size() + " cells and the header " + columns.size());
            }
            List<@Nullable String> decoded = new ArrayList<>(cells.size());
            cells.forEach(cell -> decoded.add(style.decode(cell)));
            return new Row(decoded, line);
        } catch (Refusal refusal) {
            throw refusal.onLine(line);
        }
    }

    /** It is too low for a compressed file, and serves only to show progress. */
    private static long estimateRows(BufferedReader text, long bytes) throws IOException {
        CharBuffer sample = CharBuffer.allocate(SAMPLE_CHARS);
        int length = text.read(sample);
        return length <= 0
                ? 0
                : sample.flip().chars().filter(next -> next == '\n').count() * bytes / length;
    }
}
