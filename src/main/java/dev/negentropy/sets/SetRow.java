package dev.negentropy.sets;

import dev.negentropy.protocol.Fingerprint;
import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.IdSum;
import dev.negentropy.protocol.Item;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.data.relational.core.mapping.Table;

/** A row of {@code sets}, whose migration explains the columns. */
@Table("sets")
record SetRow(
        long id,
        String name,
        @Nullable Long quotaBytes,
        long size,
        long bytes,
        String idSum,
        String contentSum,
        long version) {

    Fingerprint fingerprint() {
        return new IdSum().add(Id.fromHex(idSum)).fingerprint(size);
    }

    SetSummary summary() {
        return new SetSummary(
                name,
                size,
                bytes,
                fingerprint().toHex(),
                new IdSum().add(Id.fromHex(contentSum)).fingerprint(size).toHex(),
                quotaBytes);
    }

    /** Returns the totals as they are after a change. */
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
        IdSum content = new IdSum().add(Id.fromHex(contentSum));
        int sign = change.added() ? 1 : -1;
        return new SetRow(
                id,
                name,
                quotaBytes,
                size + (long) sign * items.size(),
                bytes + sign * change.bytes(),
                sum.toId().toHex(),
                (change.added() ? content.add(change.contentSum()) : content.subtract(change.contentSum()))
                        .toId()
                        .toHex(),
                version + items.size());
    }
}
