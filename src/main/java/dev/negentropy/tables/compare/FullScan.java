package dev.negentropy.tables.compare;

import static java.util.Objects.requireNonNullElse;

import dev.negentropy.protocol.Id;
import dev.negentropy.tables.Table;
import dev.negentropy.tables.spill.Decoder;
import dev.negentropy.tables.spill.Encoder;
import dev.negentropy.tables.spill.RowHashes;
import dev.negentropy.tables.spill.TempFile;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Finds the candidates of any two tables, by reading each once. Rows go to disk, and only their hashes are compared. */
final class FullScan {

    private static final int ROWS_PER_REPORT = 4096;

    private final ColumnMapping mapping;
    private final TableProgress progress;

    FullScan(ColumnMapping mapping, TableProgress progress) {
        this.mapping = mapping;
        this.progress = progress;
    }

    TableDifferences.RowCounts find(Table a, Table b, Candidates candidates) {
        try (TempFile rowsOfA = new TempFile();
                TempFile rowsOfB = new TempFile();
                HashJoin join = new HashJoin()) {
            progress.started("Reading", a.estimatedRows() + b.estimatedRows());
            long[] counts = new long[2];
            TableSide.inParallel(side ->
                    counts[side.of(0, 1)] = scan(side, side.of(a, b), side.of(rowsOfA, rowsOfB), join.of(side)));
            progress.started("Comparing", 0);
            join.forEachUnmatched(
                    (side, offset) -> candidates.add(side, Decoder.rowAt(side.of(rowsOfA, rowsOfB), offset)));
            return new TableDifferences.RowCounts(counts[0], counts[1]);
        }
    }

    /** Returns how many rows there were. */
    private long scan(TableSide side, Table table, TempFile rows, RowHashes hashes) {
        boolean byCharacter = mapping.pairs().stream().allMatch(ColumnPair::isByCharacter);
        Encoder encoder = new Encoder();
        long[] count = {0};
        table.scan(mapping.columnsIn(side), row -> {
            List<@Nullable String> values = byCharacter
                    ? row.cells()
                    : mapping.canonical(side, row, mapping.pairs().size());
            Id hash = encoder.clear().cells(values).hash();
            if (!byCharacter) {
                encoder.clear().cells(row.cells());
            }
            long offset = encoder.number(row.line()).appendTo(rows);
            hashes.add(keyHash(values), hash.word0(), hash.word1(), offset);
            if (++count[0] % ROWS_PER_REPORT == 0) {
                progress.advanced(ROWS_PER_REPORT);
            }
        });
        return count[0];
    }

    /** It only pairs rows, whose own hashes cover the key too, so it need not be cryptographic. */
    private long keyHash(List<@Nullable String> values) {
        long hash = 1;
        for (int i = 0; i < mapping.keySize(); i++) {
            String cell = requireNonNullElse(values.get(i), "");
            for (int j = 0; j < cell.length(); j++) {
                hash = mix(hash + cell.charAt(j));
            }
            hash = mix(hash - 1);
        }
        return hash;
    }

    private static long mix(long value) {
        long product = value * 0x9e3779b97f4a7c15L;
        return product ^ (product >>> 32);
    }
}
