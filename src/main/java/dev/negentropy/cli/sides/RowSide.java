package dev.negentropy.cli.sides;

import static java.util.Objects.requireNonNull;

import dev.negentropy.cli.terminal.CommandFailure;
import dev.negentropy.records.RecordMatch;
import dev.negentropy.records.SetRecord;
import dev.negentropy.sync.Comparison;
import dev.negentropy.sync.DeleteLimit;
import dev.negentropy.sync.StoreSide;
import dev.negentropy.sync.SyncListener;
import dev.negentropy.sync.SyncOptions;
import dev.negentropy.sync.side.Side;
import dev.negentropy.tables.RowText;
import dev.negentropy.tables.TableRow;
import dev.negentropy.tables.records.RowRecords;
import java.io.IOException;
import java.util.Collection;
import java.util.List;
import java.util.Optional;

/** The rows of a table as a side that is compared with a set, or copied to one. It is never written. */
public final class RowSide extends StoreSide implements AutoCloseable {

    private final RowRecords records;
    private final List<String> key;

    RowSide(String name, RowRecords records, List<String> key) {
        super(name, records, true);
        this.records = records;
        this.key = key;
    }

    public Collection<SetRecord> records() {
        return records.all();
    }

    /** Fails if a set has one of these rows with another timestamp, as then it has all of them so. */
    public void requireSameDating(SetSide set) {
        for (SetRecord theirs : set.sample()) {
            for (SetRecord ours : records.fetch(List.of(theirs.id()))) {
                if (!ours.item().equals(theirs.item())) {
                    throw new CommandFailure(
                            set + ": "
                                    + (theirs.item().timestamp() == 0
                                            ? "Its rows are not dated. Leave out --timestamp"
                                            : "Its rows are dated by a column. Name that with --timestamp, as when it was filled"));
                }
            }
        }
    }

    /** Returns the key of a row of which a set holds another version.  */
    public Optional<String> firstChangedIn(Side set) throws IOException {
        SyncOptions options = new SyncOptions(
                RecordMatch.EXACT, Sides.identityIn(key), Long.MAX_VALUE, DeleteLimit.NONE, false, SyncListener.NONE);
        if (set.summary().size() == 0) {
            return Optional.empty();
        }
        try (Comparison comparison = Comparison.of(this, set, options)) {
            return comparison.pairs().stream()
                    .filter(pair -> pair.a() != null && pair.b() != null)
                    .findFirst()
                    .flatMap(pair -> TableRow.of(requireNonNull(pair.a())))
                    .map(row -> RowText.cells(row, key));
        }
    }

    @Override
    public void close() {
        records.close();
    }
}
