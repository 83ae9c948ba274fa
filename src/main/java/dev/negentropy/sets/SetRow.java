package dev.negentropy.sets;

import dev.negentropy.database.LogPosition;
import dev.negentropy.protocol.Fingerprint;
import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.IdSum;
import dev.negentropy.protocol.Item;
import dev.negentropy.records.Checksum;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.data.relational.core.mapping.Table;

/** A row of {@code sets}, whose migrations explain the columns. */
@Table("sets")
record SetRow(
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
        @Nullable Boolean patternedIds) {

    LogPosition position() {
        return new LogPosition(version, mark);
    }

    Fingerprint fingerprint() {
        return new IdSum().add(Id.fromHex(idSum)).fingerprint(size);
    }

    SetSummary summary() {
        return new SetSummary(
                name,
                size,
                bytes,
                fingerprint().toHex(),
                checksum,
                quotaBytes,
                filling ? true : null,
                (size == 0 && version > 0) ? true : null,
                (size > 0 && Boolean.TRUE.equals(patternedIds)) ? SetSummary.PATTERNED_IDS : null);
    }

    SetRow withPatternedIds(boolean found) {
        return new SetRow(id, name, quotaBytes, size, bytes, idSum, checksum, version, mark, filling, found);
    }

    /** Returns the totals as they are after a change, with a new mark. */
    SetRow after(Change change) {
        IdSum sum = new IdSum().add(Id.fromHex(idSum));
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
                patternedIdsAfter(change));
    }

    /** A deletion may have removed the last such id. The set's index finds that out. */
    private @Nullable Boolean patternedIdsAfter(Change change) {
        if (size == 0) {
            return change.addsPatternedIds();
        }
        return change.addsPatternedIds() ? Boolean.TRUE : patternedIds;
    }
}
