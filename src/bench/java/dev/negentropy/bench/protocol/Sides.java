package dev.negentropy.bench.protocol;

import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.Item;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Two sets, each in ascending order, and the items by which they are known to differ. */
record Sides(List<Item> client, List<Item> server, List<Item> onlyClient, List<Item> onlyServer) {

    static final int SHARED = 1_000_000;

    private static final int ITEMS_PER_TIMESTAMP = 4;
    private static final long FIRST_TIMESTAMP = 1_700_000_000;
    private static final long SEED = 77;

    /** Scatters the differences, half on each side. Every process gets the same items. */
    static Sides differingBy(int differences) {
        SplittableRandom random = new SplittableRandom(SEED);
        List<Item> shared = IntStream.range(0, SHARED)
                .mapToObj(place -> item(place, random))
                .toList();
        List<Item> onlyClient = scatter(differences / 2, random);
        List<Item> onlyServer = scatter(differences / 2, random);
        return new Sides(union(shared, onlyClient), union(shared, onlyServer), onlyClient, onlyServer);
    }

    static List<Item> union(List<Item> some, List<Item> others) {
        return Stream.concat(some.stream(), others.stream()).sorted().toList();
    }

    static List<Item> shuffled(List<Item> items) {
        List<Item> shuffled = new ArrayList<>(items);
        Collections.shuffle(shuffled, new Random(SEED));
        return shuffled;
    }

    /** Returns what a reconciliation must find. */
    Findings difference() {
        return new Findings(
                onlyClient.stream().map(Item::id).toList(),
                onlyServer.stream().map(Item::id).toList());
    }

    private static List<Item> scatter(int count, SplittableRandom random) {
        return Stream.generate(() -> item(random.nextInt(SHARED), random))
                .limit(count)
                .toList();
    }

    private static Item item(int place, SplittableRandom random) {
        Id id = new Id(random.nextLong(), random.nextLong(), random.nextLong(), random.nextLong());
        return new Item(FIRST_TIMESTAMP + place / ITEMS_PER_TIMESTAMP, id);
    }
}
