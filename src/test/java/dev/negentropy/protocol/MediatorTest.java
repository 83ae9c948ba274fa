package dev.negentropy.protocol;

import static org.assertj.core.api.Assertions.assertThat;

import dev.negentropy.index.VectorStorage;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.function.UnaryOperator;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;

class MediatorTest {

    @Property(tries = 600, seed = "31")
    void findsEveryDifferenceAndWithoutFullFramesNothingElse(@ForAll long seed, @ForAll boolean smallFrames) {
        Random random = new Random(seed);
        List<List<Item>> sides = List.of(new ArrayList<>(), new ArrayList<>());
        Set<Id> differing = new HashSet<>();
        int timestamps = 1 << random.nextInt(16);
        int number = 0;
        // Consecutive gaps make whole ranges that one side lacks, which is where full frames are hardest.
        for (int run = random.nextInt(12); run > 0; run--) {
            int holder = random.nextInt(4);
            long start = random.nextInt(timestamps);
            for (int left = random.nextInt(1 << random.nextInt(12)); left > 0; left--) {
                Item item = new Item(start + random.nextInt(20), Items.id(number++));
                if (holder < 2) {
                    sides.get(holder).add(item);
                    differing.add(item.id());
                } else {
                    sides.forEach(side -> side.add(item));
                }
            }
        }
        List<UnaryOperator<byte[]>> responders = sides.stream()
                .map(items -> Exchange.responder(VectorStorage.of(items), smallFrames ? 4096 : 0, random.nextBoolean()))
                .toList();

        Mediator mediator = new Mediator();
        Optional<byte[]> message = Optional.of(mediator.initiate());
        for (int turn = 0; message.isPresent(); turn++) {
            message = mediator.relay(responders.get(turn % 2).apply(message.get()));
        }

        assertThat(mediator.suspects().containsAll(differing)).isTrue();
        if (!smallFrames) {
            assertThat(mediator.suspects()).hasSameSizeAs(differing);
        }
    }
}
