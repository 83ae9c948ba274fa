package dev.negentropy.protocol;

import static org.assertj.core.api.Assertions.assertThat;

import dev.negentropy.index.LiveIndex;
import dev.negentropy.index.VectorStorage;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;

class ReconciliationPropertiesTest {

    @Property(tries = 800, seed = "77")
    void findsExactlyTheSetDifferenceUnderAnyFrameLimits(@ForAll long seed, @ForAll boolean planning) {
        Random random = new Random(seed);
        List<Item> all =
                Items.random(random, random.nextInt(6000)).stream().sorted().toList();
        List<Item> ours = subset(random, all);
        List<Item> theirs = subset(random, all);
        int ourLimit = limit(random);
        int theirLimit = limit(random);

        Exchange exchange = Exchange.between(
                new Negentropy(VectorStorage.of(ours), ourLimit),
                Exchange.responder(LiveIndex.empty().with(theirs), theirLimit, planning));

        exchange.assertFound(ours, theirs);
        for (int i = 0; i < exchange.messages().size(); i++) {
            int limit = i % 2 == 0 ? ourLimit : theirLimit;
            assertThat(exchange.messages().get(i).length).isLessThanOrEqualTo(limit == 0 ? Integer.MAX_VALUE : limit);
        }
    }

    @Property(tries = 300, seed = "79")
    void aBacklogOfAnyLengthFindsExactlyTheSetDifferenceToo(
            @ForAll long seed, @ForAll BacklogInitiator.Strategy strategy, @ForAll boolean planning) {
        Random random = new Random(seed);
        List<Item> all =
                Items.random(random, random.nextInt(20_000)).stream().sorted().toList();
        List<Item> ours = subset(random, all);
        List<Item> theirs = subset(random, all);
        int ourLimit = limit(random);
        int mostOpenRanges = 2 << random.nextInt(16);

        Exchange exchange = Exchange.between(
                new BacklogInitiator(VectorStorage.of(ours), ourLimit, mostOpenRanges, strategy),
                Exchange.responder(VectorStorage.of(theirs), limit(random), planning));

        exchange.assertFound(ours, theirs);
        for (int i = 0; i < exchange.messages().size(); i += 2) {
            assertThat(exchange.messages().get(i).length)
                    .isLessThanOrEqualTo(ourLimit == 0 ? Integer.MAX_VALUE : ourLimit);
        }
    }

    @Property(tries = 100, seed = "78")
    void aMutatedMessageIsAnsweredOrRefusedWithATypedError(
            @ForAll long seed, @ForAll BacklogInitiator.Strategy strategy) {
        Random random = new Random(seed);
        List<Item> all = Items.random(random, random.nextInt(1500));
        Storage ours = VectorStorage.of(subset(random, all));
        Storage theirs = LiveIndex.empty().with(subset(random, all));
        List<byte[]> messages = Exchange.between(new Negentropy(ours, 4096), new Negentropy(theirs, 4096)::respond)
                .messages();

        for (int i = 0; i < 200; i++) {
            byte[] mutated = Mutations.of(random, messages.get(random.nextInt(messages.size())));
            Negentropy initiator = new Negentropy(ours, 4096);
            initiator.initiate();
            BacklogInitiator withBacklog = new BacklogInitiator(ours, 4096, 100, strategy);
            withBacklog.initiate();
            assertWellFormedUnlessRefused(() -> Optional.of(new Negentropy(theirs, 4096).respond(mutated)));
            assertWellFormedUnlessRefused(
                    () -> Optional.of(Negentropy.planningResponder(theirs, 4096).respond(mutated)));
            assertWellFormedUnlessRefused(() -> initiator.reconcile(mutated).next());
            assertWellFormedUnlessRefused(() -> withBacklog.reconcile(mutated).next());
        }
    }

    private static void assertWellFormedUnlessRefused(Supplier<Optional<byte[]>> answer) {
        Optional<byte[]> message;
        try {
            message = answer.get();
        } catch (NegentropyException.BadMessage refused) {
            return;
        }
        message.ifPresent(bytes -> {
            assertThat(bytes.length).isBetween(1, 4096);
            MessageReader reader = new MessageReader(bytes);
            while (reader.hasNext()) {
                reader.next();
            }
        });
    }

    /** Drops scattered items, and perhaps a prefix, a suffix or a middle range: gaps are where full frames go wrong. */
    private static List<Item> subset(Random random, List<Item> all) {
        double dropped = List.of(0.0, 0.001, 0.012, 0.1, 0.6, 1.0).get(random.nextInt(6));
        int gapStart = random.nextInt(4) == 0 ? 0 : random.nextInt(all.size() + 1);
        int gapEnd =
                List.of(gapStart, all.size(), random.nextInt(all.size() + 1)).get(random.nextInt(3));
        return IntStream.range(0, all.size())
                .filter(i -> (i < gapStart || i >= gapEnd) && random.nextDouble() >= dropped)
                .mapToObj(all::get)
                .toList();
    }

    private static int limit(Random random) {
        return List.of(0, 4096, 4096 + random.nextInt(400), 4096 + random.nextInt(60_000))
                .get(random.nextInt(4));
    }
}
