package dev.negentropy.sets.format;

import static java.util.Objects.requireNonNullElse;

import de.siegmar.fastcsv.reader.CsvParseException;
import de.siegmar.fastcsv.reader.CsvReader;
import de.siegmar.fastcsv.reader.CsvRecord;
import de.siegmar.fastcsv.reader.CsvRecordHandler;
import de.siegmar.fastcsv.reader.FieldMismatchStrategy;
import dev.negentropy.access.Refusal;
import java.io.IOException;
import java.io.Reader;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Reads CSV whose first row names the columns. An empty cell is a field left out. */
final class CsvRecordReader implements RecordReader {

    private static final Pattern LINE_IN_MESSAGE = Pattern.compile("line (\\d+)");

    private final CsvReader<CsvRecord> csv;
    private final Iterator<CsvRecord> rows;
    private final RecordAssembler assembler;
    private final List<RecordField> columns = new ArrayList<>();
    private long line = 1;

    CsvRecordReader(Reader text, RecordAssembler assembler) {
        // The parser overruns a buffer whose size is not a power of two.
        int longest = Integer.highestOneBit(Math.max(assembler.longestField(), 8192)) * 2;
        this.assembler = assembler;
        this.csv = CsvReader.builder()
                .allowUnclosedQuote(false)
                // Checked below, for a better message.
                .extraFieldStrategy(FieldMismatchStrategy.IGNORE)
                .missingFieldStrategy(FieldMismatchStrategy.IGNORE)
                .maxBufferSize(longest)
                .build(CsvRecordHandler.of(sizes -> sizes.maxRecordSize(longest).maxFieldSize(longest)), text);
        this.rows = csv.iterator();
    }

    @Override
    public @Nullable SourceRecord next() {
        if (columns.isEmpty()) {
            readHeader();
        }
        List<String> cells = nextRow();
        if (cells == null) {
            return null;
        }
        if (cells.size() != columns.size()) {
            throw invalid("The row has " + cells.size() + " cells and the header " + columns.size()
                    + ". A value that holds a comma must be in double quotes");
        }
        Map<RecordField, String> fields = new EnumMap<>(RecordField.class);
        for (int i = 0; i < cells.size(); i++) {
            if (!cells.get(i).isEmpty()) {
                fields.put(columns.get(i), cells.get(i));
            }
        }
        return assembler.assemble(fields, line);
    }

    @Override
    public void close() {
        try {
            csv.close();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private void readHeader() {
        List<String> names = nextRow();
        if (names == null) {
            throw invalid("CSV needs a header, such as timestamp,payload");
        }
        for (String name : names) {
            RecordField field;
            try {
                field = RecordField.named(name.strip());
            } catch (Refusal unknown) {
                throw unknown.onLine(line);
            }
            if (columns.contains(field)) {
                throw field.invalid("The header names " + field.label + " twice")
                        .onLine(line);
            }
            columns.add(field);
        }
    }

    private @Nullable List<String> nextRow() {
        try {
            if (!rows.hasNext()) {
                return null;
            }
            CsvRecord row = rows.next();
            line = row.getStartingLineNumber();
            return row.getFields();
        } catch (CsvParseException e) {
            throw explain(e);
        }
    }

    /** The parser gives the line and the cause only as text. */
    private Refusal explain(CsvParseException failure) {
        Throwable cause = requireNonNullElse(failure.getCause(), failure);
        if (cause instanceof Refusal refusal) {
            return refusal;
        }
        Matcher where = LINE_IN_MESSAGE.matcher(String.valueOf(failure.getMessage()));
        if (where.find()) {
            line = Long.parseLong(where.group(1));
        }
        String message = String.valueOf(cause.getMessage());
        return message.contains("max")
                ? assembler.payloadTooLarge().onLine(line)
                : invalid("The CSV is not valid: " + message);
    }

    private Refusal invalid(String reason) {
        return new Refusal(Refusal.Code.INVALID_RECORD, reason).onLine(line);
    }
}
