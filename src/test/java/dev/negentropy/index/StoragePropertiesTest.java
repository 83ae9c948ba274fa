package dev.negentropy.index;

import static org.assertj.core.api.Assertions.assertThat;

import dev.negentropy.protocol.Bound;
import dev.negentropy.protocol.Bucket;
import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.Item;
import dev.negentropy.protocol.Items;
import dev.negentropy.protocol.ListStorage;
import dev.negentropy.protocol.Storage;
import java.io.ByteArrayOutputStream;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Random;
import java.util.TreeSet;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;

/** Checks every storage against a sorted set, with fingerprints computed in {@link BigInteger}. */
class StoragePropertiesTest {

    @Property(tries = 150, seed = "11")
    void aSealedVectorIsItsItemsInOrder(@ForAll long seed) {
        Random random = new Random(seed);
        List<Item> pool = Items.random(random, 1 + random.nextInt(400));
        List<Item> inserted = sample(random, pool, random.nextInt(600));
        VectorStorage vector = new VectorStorage(1 + random.nextInt(50));

        inserted.forEach(vector::insert);
        vector.seal();

        assertHolds(random, vector, new TreeSet<>(inserted), pool);
    }

    @Property(tries = 150, seed = "12")
    void everyVersionOfALiveIndexKeepsItsOwnItems(@ForAll long seed) {
        Random random = new Random(seed);
        TreeBalancer balancer = random.nextInt(5) == 0
                ? TreeBalancer.DEFAULT
                : new TreeBalancer(2 + random.nextInt(5), 4 + random.nextInt(3));
        List<Item> pool = Items.random(random, 1 + random.nextInt(600));
        NavigableSet<Item> expected = new TreeSet<>(sample(random, pool, random.nextInt(300)));
        LiveIndex.Loader loader = new LiveIndex.Loader(balancer);
        expected.forEach(loader::append);
        LiveIndex index = loader.build();
        Map<LiveIndex, NavigableSet<Item>> versions = new LinkedHashMap<>();

        for (int step = 0; step < 25; step++) {
            versions.put(index, new TreeSet<>(expected));
            List<Item> batch = batch(random, pool);
            boolean adding = random.nextBoolean();
            LiveIndex edited = adding ? index.with(batch) : index.without(batch);
            boolean changed = adding ? expected.addAll(batch) : expected.removeAll(new HashSet<>(batch));
            assertThat(edited != index).isEqualTo(changed);
            assertBalanced(balancer, edited.root(), true);
            index = edited;
        }

        versions.put(index, expected);
        versions.forEach((version, items) -> assertHolds(random, version, items, pool));
    }

    @Property(tries = 150, seed = "13")
    void aTimeWindowIncludesBothEnds(@ForAll long seed) {
        Random random = new Random(seed);
        List<Item> pool = Items.random(random, 1 + random.nextInt(300));
        long since = pool.get(random.nextInt(pool.size())).timestamp();
        long until = pool.get(random.nextInt(pool.size())).timestamp();
        NavigableSet<Item> within = new TreeSet<>(pool);
        within.removeIf(item ->
                Long.compareUnsigned(item.timestamp(), since) < 0 || Long.compareUnsigned(item.timestamp(), until) > 0);

        assertHolds(random, new TimeWindow(since, until).of(LiveIndex.empty().with(pool)), within, pool);
    }

    @Property(tries = 50, seed = "14")
    void theInterfaceSuppliesAllButSizeAndItemAt(@ForAll long seed) {
        Random random = new Random(seed);
        List<Item> pool = Items.random(random, 1 + random.nextInt(300));

        assertHolds(random, ListStorage.of(pool), new TreeSet<>(pool), pool);
    }

    private static void assertHolds(Random random, Storage storage, NavigableSet<Item> set, List<Item> pool) {
        List<Item> items = List.copyOf(set);
        int size = items.size();
        assertThat(IntStream.range(0, storage.size()).mapToObj(storage::itemAt).toList())
                .isEqualTo(items);
        for (int probe = 0; probe < 4; probe++) {
            int[] ends = random.ints(2, 0, size + 1).sorted().toArray();
            int from = ends[0];
            int to = ends[1];
            List<Item> range = items.subList(from, to);

            List<Item> visited = new ArrayList<>();
            storage.forEach(from, to, visited::add);
            assertThat(visited).isEqualTo(range);

            ByteBuffer ids = ByteBuffer.allocate(3 + range.size() * Id.BYTES).position(3);
            range.forEach(item -> ids.put(item.id().toBytes()));
            byte[] copied = new byte[ids.capacity()];
            storage.copyIds(from, to, copied, 3);
            assertThat(copied).isEqualTo(ids.array());

            assertThat(storage.fingerprint(from, to).toHex()).isEqualTo(fingerprint(range));
            if (storage instanceof LiveIndex index) {
                assertThat(new BigInteger(1, index.xorOfIds(from, to).toBytes()))
                        .isEqualTo(range.stream()
                                .map(item -> new BigInteger(1, item.id().toBytes()))
                                .reduce(BigInteger.ZERO, BigInteger::xor));
            }
            assertBuckets(random, storage, items);

            Item near = pool.get(random.nextInt(pool.size()));
            Bound bound = new Bound(near.timestamp(), near.id(), random.nextBoolean() ? 32 : random.nextInt(33));
            int below = set.headSet(new Item(bound.timestamp(), bound.prefix())).size();
            assertThat(storage.lowerBound(from, to, bound)).isEqualTo(Math.max(from, Math.min(to, below)));
        }
        assertThat(storage.lowerBound(0, size, Bound.INFINITY)).isEqualTo(size);
    }

    private static void assertBuckets(Random random, Storage storage, List<Item> items) {
        int[] cuts = random.ints(6, 0, items.size() + 1).sorted().distinct().toArray();
        if (cuts.length < 2) {
            return;
        }
        List<Bucket> buckets = storage.buckets(cuts, Bound.INFINITY);
        assertThat(buckets).hasSize(cuts.length - 1);
        for (int i = 1; i < cuts.length; i++) {
            Bucket bucket = buckets.get(i - 1);
            assertThat(bucket.fingerprint().toHex()).isEqualTo(fingerprint(items.subList(cuts[i - 1], cuts[i])));
            assertThat(bucket.upper())
                    .isEqualTo(
                            i == cuts.length - 1
                                    ? Bound.INFINITY
                                    : Bound.between(items.get(cuts[i] - 1), items.get(cuts[i])));
        }
    }

    /** Returns the node's height, after asserting that it is the same along every path. */
    private static int assertBalanced(TreeBalancer balancer, Node node, boolean root) {
        assertThat(root || !balancer.isTooSmall(node)).as("at least half full").isTrue();
        if (!(node instanceof Branch branch)) {
            assertThat(node.width()).isLessThanOrEqualTo(balancer.leafWidth());
            return 0;
        }
        assertThat(node.width()).isBetween(2, balancer.branchWidth());
        List<Integer> heights = branch.children().stream()
                .map(child -> assertBalanced(balancer, child, false))
                .distinct()
                .toList();
        assertThat(heights).hasSize(1);
        return heights.get(0) + 1;
    }

    private static String fingerprint(List<Item> items) {
        BigInteger sum = BigInteger.ZERO;
        for (Item item : items) {
            byte[] id = item.id().toBytes();
            byte[] bigEndian = new byte[Id.BYTES];
            for (int i = 0; i < Id.BYTES; i++) {
                bigEndian[i] = id[Id.BYTES - 1 - i];
            }
            sum = sum.add(new BigInteger(1, bigEndian));
        }
        ByteArrayOutputStream input = new ByteArrayOutputStream();
        for (int i = 0; i < Id.BYTES; i++) {
            input.write(sum.shiftRight(8 * i).intValue());
        }
        if (items.size() >= 128) {
            input.write(128 + items.size() / 128);
        }
        input.write(items.size() % 128);
        return Id.sha256(input.toByteArray()).toHex().substring(0, 32);
    }

    /** One item, scattered ones, or consecutive ones, which empty whole subtrees. */
    private static List<Item> batch(Random random, List<Item> pool) {
        int[] ends = random.ints(2, 0, pool.size() + 1).sorted().toArray();
        return switch (random.nextInt(4)) {
            case 0 -> sample(random, pool, 1);
            case 1 -> sample(random, pool, random.nextInt(20));
            case 2 -> sample(random, pool, random.nextInt(5 * pool.size()));
            default -> pool.stream().sorted().toList().subList(ends[0], ends[1]);
        };
    }

    private static List<Item> sample(Random random, List<Item> pool, int count) {
        return random.ints(count, 0, pool.size()).mapToObj(pool::get).toList();
    }
}
