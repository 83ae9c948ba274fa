package dev.negentropy.bench.protocol;

import dev.negentropy.index.LiveIndex;
import dev.negentropy.index.VectorStorage;
import dev.negentropy.protocol.Item;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;

/** A storage that runs in the JVM, and how it is filled. */
public enum Contender {
    KMP,
    VECTOR,
    LOADED_INDEX,
    GROWN_INDEX;

    private static final int WRITE_BATCH = 10_000;

    Parties parties(Sides sides, String kmpJar) throws IOException, ReflectiveOperationException {
        return switch (this) {
            case KMP -> new KmpParties(Path.of(kmpJar), sides);
            case VECTOR -> OurParties.of(sides, VectorStorage::of);
            case LOADED_INDEX -> OurParties.of(sides, Contender::load);
            case GROWN_INDEX -> OurParties.of(sides, Contender::grow);
        };
    }

    static LiveIndex load(List<Item> items) {
        LiveIndex.Loader loader = LiveIndex.loader();
        items.forEach(loader::append);
        return loader.build();
    }

    /** Inserts in random order, which leaves nodes part full and scattered over the heap. */
    private static LiveIndex grow(List<Item> items) {
        List<Item> shuffled = Sides.shuffled(items);
        LiveIndex index = LiveIndex.empty();
        for (int from = 0; from < shuffled.size(); from += WRITE_BATCH) {
            index = index.with(shuffled.subList(from, Math.min(from + WRITE_BATCH, shuffled.size())));
        }
        return index;
    }
}
