package dev.negentropy.protocol;

import static org.assertj.core.api.Assertions.assertThat;

import dev.negentropy.index.VectorStorage;
import java.util.List;
import java.util.Random;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

/** How much a party reads from its storage for one message, and what a failed read leaves behind. */
class StorageReadsTest {

    private static final Storage ITEMS = VectorStorage.of(Items.numbered(0, 201 * 1000));

    private final WatchedStorage watched = new WatchedStorage(ITEMS);

    @Test
    void theSearchForSingleItemsStopsAtItsBudget() {
        MessageWriter message = new MessageWriter();
        for (int from = 0; from < ITEMS.size(); from += 201) {
            // Every other range seems to lack one of its 101 items, and matches none of the guesses.
            message.fingerprint(Bound.at(from + 101), Fingerprint.UNMATCHABLE);
            message.fingerprint(Bound.at(from + 201), ITEMS.fingerprint(from + 101, from + 201));
        }

        int parts = fingerprintsIn(Negentropy.planningResponder(watched, 0).respond(message.toBytes()));

        // Each searched item is hashed once, and a bound between two parts reads two items.
        assertThat(watched.itemReads() - 2 * (parts - 1000)).isEqualTo(65_536 / 101 * 101);
        assertThat(watched.fingerprints()).isEqualTo(2000 + parts);
    }

    @Test
    void shortListsForLongRangesCauseNoMoreReadsThanFitInTheReply() {
        MessageWriter message = new MessageWriter();
        for (int from = 0; from < ITEMS.size(); from += 1000) {
            message.idList(Bound.at(from + 1000), ITEMS, from, from + 1);
        }

        Negentropy.planningResponder(watched, 4096).respond(message.toBytes());

        assertThat(watched.itemReads()).isLessThanOrEqualTo(4096 / Id.BYTES);
    }

    @Test
    void aFullReplyEndsTheWork() {
        MessageWriter message = new MessageWriter();
        for (int from = 0; from < ITEMS.size(); from += 100) {
            message.fingerprint(Bound.at(from + 100), Fingerprint.UNMATCHABLE);
        }

        int parts = fingerprintsIn(Negentropy.planningResponder(watched, 4096).respond(message.toBytes()));

        // Ranges are read 16 at a time, and the split that did not fit was computed too.
        assertThat(watched.fingerprints()).isLessThanOrEqualTo(parts + 2 * Frame.BUCKETS);
    }

    @Test
    void planningReadsNoItemOfARangeThatAgrees() {
        List<Item> all = Items.numbered(0, 16_000);
        List<Item> lackingOne =
                all.stream().filter(item -> item.timestamp() != 8500).toList();
        WatchedStorage ours = new WatchedStorage(VectorStorage.of(all));

        Exchange.between(
                        BacklogInitiator.planning(VectorStorage.of(lackingOne), 0),
                        Negentropy.planningResponder(ours, 0)::respond)
                .assertFound(lackingOne, all);

        assertThat(ours.readAnyItem(0, 8000)).isFalse();
        assertThat(ours.readAnyItem(9001, 16_000)).isFalse();
    }

    @Property(tries = 60, seed = "61")
    void anInitiatorWhoseStorageFailsCanRepeatTheCall(@ForAll long seed) {
        Random random = new Random(seed);
        List<Item> all = Items.numbered(0, 1000 + random.nextInt(3000));
        List<Item> ours = all.stream().filter(item -> random.nextInt(20) > 0).toList();
        List<Item> theirs = all.stream().filter(item -> random.nextInt(20) > 0).toList();
        UnaryOperator<byte[]> responder = Exchange.responder(VectorStorage.of(theirs), 4096, random.nextBoolean());

        for (Function<Storage, Initiator> create : List.<Function<Storage, Initiator>>of(
                storage -> Initiator.of(new Negentropy(storage, 4096)),
                storage -> Initiator.of(new BacklogInitiator(storage, 4096)),
                storage -> Initiator.of(BacklogInitiator.planning(storage, 4096)))) {
            WatchedStorage failing = new WatchedStorage(VectorStorage.of(ours));
            Initiator steady = create.apply(VectorStorage.of(ours));
            Initiator troubled = create.apply(failing);

            Exchange expected = Exchange.run(steady.initiate().get(), steady.reconcile(), responder);
            Exchange actual = Exchange.run(
                    despiteFailures(troubled.initiate(), failing, random),
                    reply -> despiteFailures(() -> troubled.reconcile().apply(reply), failing, random),
                    responder);

            actual.assertFound(ours, theirs);
            assertThat(actual.transcript()).isEqualTo(expected.transcript());
        }
    }

    private record Initiator(Supplier<byte[]> initiate, Function<byte[], Round> reconcile) {

        static Initiator of(Negentropy party) {
            return new Initiator(party::initiate, party::reconcile);
        }

        static Initiator of(BacklogInitiator party) {
            return new Initiator(party::initiate, party::reconcile);
        }
    }

    /** Fails the first read of a call, and then ever later ones, until the call needs no more reads than that. */
    private static <T> T despiteFailures(Supplier<T> call, WatchedStorage storage, Random random) {
        for (int failing = 1; ; failing += 1 + random.nextInt(failing)) {
            storage.failRead(failing);
            try {
                return call.get();
            } catch (WatchedStorage.Unavailable expected) {
                // The next attempt gets further.
            }
        }
    }

    private static int fingerprintsIn(byte[] message) {
        return (int) MessageOutline.of(message).ranges().stream()
                .filter(range -> range.fingerprint() != null)
                .count();
    }
}
