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
        long mark) {

    LogPosition position() {
        return new LogPosition(version, mark);
    }

    Fingerprint fingerprint() {
        return new IdSum().add(Id.fromHex(idSum)).fingerprint(size);
    }

    SetSummary summary() {
        return new SetSummary(name, size, bytes, fingerprint().toHex(), checksum, quotaBytes);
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
                LogPosition.newMark());
    }
}
