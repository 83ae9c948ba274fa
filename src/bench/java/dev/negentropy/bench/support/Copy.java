package dev.negentropy.bench.support;

import dev.negentropy.index.LiveIndex;
import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.Item;
import dev.negentropy.protocol.Storage;
import java.time.Duration;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A client's copy of what a server holds, with known differences from it. */
public final class Copy {
    public static final int FRAME_SIZE_LIMIT = 60_000;

    /** The items are taken so many at a time, since as objects a hundred million would not fit in memory. */
    private static final int PART = 500_000;

    private final Storage items;
    private final Set<Id> onlyOurs;
    private final Set<Id> onlyTheirs;

    /** Leaves out half as many scattered items as there are to be differences, and makes up the other half. */
    public Copy(List<Item> theirs, int differences) {
        Random random = new Random(differences);
        this.onlyTheirs = random.ints(0, Math.max(1, theirs.size()))
                .distinct()
                .limit(differences / 2)
                .mapToObj(index -> theirs.get(index).id())
                .collect(Collectors.toSet());
        List<Item> madeUp = Stream.generate(
                        () -> new Item(theirs.get(random.nextInt(theirs.size())).timestamp(), randomId(random)))
                .limit(differences / 2)
                .toList();
        this.onlyOurs = madeUp.stream().map(Item::id).collect(Collectors.toSet());
        LiveIndex all = LiveIndex.empty();
        for (int first = 0; first < theirs.size(); first += PART) {
            all = all.with(theirs.subList(first, Math.min(theirs.size(), first + PART)).stream()
                    .filter(item -> !onlyTheirs.contains(item.id()))
                    .toList());
        }
        this.items = all.with(madeUp);
    }

    public static Id randomId(Random random) {
        return new Id(random.nextLong(), random.nextLong(), random.nextLong(), random.nextLong());
    }

    public Storage items() {
        return items;
    }

    /** Reconciles, fails unless exactly the known differences are found, and returns the time spent waiting for replies. */
    public Duration reconcile(UnaryOperator<byte[]> server) {
        Found found = Found.between(items, server);
        if (!found.have().equals(onlyOurs) || !found.need().equals(onlyTheirs)) {
            throw new AssertionError("Found %d and %d differences, which are not the %d and %d that there are"
                    .formatted(found.have().size(), found.need().size(), onlyOurs.size(), onlyTheirs.size()));
        }
        return found.waited();
    }
}
