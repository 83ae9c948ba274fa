package dev.negentropy.protocol;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;

class IdListDifferenceTest {

    /** The lengths lie on both sides of the threshold between scanning and hashing. */
    @Property(tries = 300, seed = "21")
    void isTheSetDifferenceHoweverThePeerOrdersOrRepeatsItsIds(@ForAll long seed) {
        Random random = new Random(seed);
        List<Item> pool = Items.random(random, 100);
        Storage storage = ListStorage.of(pool.subList(0, random.nextInt(70)));
        List<Id> theirs = random.ints(random.nextInt(70), 0, pool.size())
                .mapToObj(i -> pool.get(i).id())
                .toList();
        ByteBuffer packed = ByteBuffer.allocate(1 + theirs.size() * Id.BYTES).position(1);
        theirs.forEach(id -> packed.put(id.toBytes()));
        List<Id> ours = new ArrayList<>();
        storage.forEach(0, storage.size(), item -> ours.add(item.id()));

        IdListDifference difference = IdListDifference.of(
                storage,
                0,
                storage.size(),
                new Range.IdList(Bound.INFINITY, new PackedIds(packed.array(), 1, theirs.size())));

        assertThat(difference.have()).isEqualTo(onlyIn(ours, theirs));
        assertThat(difference.need()).isEqualTo(onlyIn(theirs, ours));
    }

    private static List<Id> onlyIn(List<Id> ids, List<Id> others) {
        return ids.stream().filter(id -> !others.contains(id)).distinct().toList();
    }
}
