package dev.negentropy.protocol;

import java.util.Collection;
import java.util.List;

/** The least that a user must write to implement {@link Storage}. */
public record ListStorage(List<Item> items) implements Storage {

    public static ListStorage of(Collection<Item> items) {
        return new ListStorage(items.stream().sorted().toList());
    }

    @Override
    public int size() {
        return items.size();
    }

    @Override
    public Item itemAt(int index) {
        Storage.checkRange(index, index + 1, size());
        return items.get(index);
    }
}
