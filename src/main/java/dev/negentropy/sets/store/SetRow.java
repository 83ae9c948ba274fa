package dev.negentropy.sets.store;

import dev.negentropy.access.Refusal;
import dev.negentropy.database.LogPosition;
import dev.negentropy.protocol.Fingerprint;
import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.IdSum;
import dev.negentropy.protocol.Item;
import dev.negentropy.records.Checksum;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.data.relational.core.mapping.Table;

/** A row of {@code sets}, whose migrations explain the columns. */
@Table("sets")
public record SetRow(
        long id,
        String name,
        @Nullable Long quotaBytes,
        long size,
        long bytes,
        String idSum,
        String checksum,
        long version,
        long mark,
        boolean filling,
        @Nullable Boolean patternedIds,
        boolean keyed) {

    public LogPosition position() {
        return new LogPosition(version, mark);
    }

    public Fingerprint fingerprint() {
        return sumOfIds().fingerprint(size);
    }

    public IdSum sumOfIds() {
        return new IdSum().add(Id.fromHex(idSum));
    }

    /** Returns the error for a set whose records, read in the same snapshot, do not have its size and sum. */
    public IllegalStateException inconsistent() {
        return new IllegalStateException(
                "The records of the set " + name + " do not add up to its totals. Was the table changed by hand?");
    }

    public SetSummary summary(Instant now) {
        return new SetSummary(
                name,
                size,
                bytes,
                fingerprint().toHex(),
                checksum,
                quotaBytes,
                filling ? true : null,
                (size == 0 && version > 0) ? true : null,
                (size > 0 && Boolean.TRUE.equals(patternedIds)) ? SetSummary.PATTERNED_IDS : null,
                keyed ? true : null,
                keyed ? Long.toString(now.toEpochMilli()) : null);
    }

    public Refusal notKeyed() {
        return Refusal.invalid(
                "key",
                "The set " + name
                        + " is not keyed. Make a keyed set with PUT {\"keyed\": true} before its first record");
    }

    SetRow withPatternedIds(boolean found) {
        return new SetRow(id, name, quotaBytes, size, bytes, idSum, checksum, version, mark, filling, found, keyed);
    }

    /** Returns the totals as they are after a change, with a new mark. */
    SetRow after(SetChange change) {
        IdSum sum = sumOfIds();
        List<Item> items = change.items();
        for (Item item : items) {
            if (change.added()) {
                sum.add(item.id());
            } else {
                sum.subtract(item.id());
            }
        }
        Checksum content = Checksum.fromHex(checksum);
        int sign = change.added() ? 1 : -1;
        return new SetRow(
                id,
                name,
                quotaBytes,
                size + (long) sign * items.size(),
                bytes + sign * change.bytes(),
                sum.toId().toHex(),
                (change.added() ? content.plus(change.checksum()) : content.minus(change.checksum())).toHex(),
                version + items.size(),
                LogPosition.newMark(),
                filling,
                patternedIdsAfter(change),
                keyed);
    }

    /** A deletion may have removed the last such id. The set's index finds that out. */
    private @Nullable Boolean patternedIdsAfter(SetChange change) {
        if (size == 0) {
            return change.addsPatternedIds();
        }
        return change.addsPatternedIds() ? Boolean.TRUE : patternedIds;
    }
}
