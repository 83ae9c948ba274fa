package dev.negentropy.protocol;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.negentropy.index.LiveIndex;
import dev.negentropy.index.VectorStorage;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What planning saves, and the inputs that mislead its guesses. The other property tests cover it on ordinary ones. */
class PlannedRepliesTest {

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 17, 100, 999, 1000})
    void aClientThatLacksOnlyTheNewestItemsNeedsOneRound(int lacking) {
        for (int held : List.of(0, 31, 32, 47, 4000, 4015, 20_001)) {
            List<Item> server = Items.numbered(0, held + lacking);
            List<Item> client = server.subList(0, held);

            Exchange exchange = Exchange.between(client, planning(server, 0));

            exchange.assertFound(client, server);
            assertThat(exchange.messages()).hasSize(2);
            assertThat(exchange.messages().get(1).length).isLessThan(lacking * Id.BYTES + 1024);
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 100, 1000})
    void aPlanningInitiatorThatLacksOnlyTheNewestItemsNeedsOneRoundWithAnyResponder(int lacking) {
        for (int perTimestamp : List.of(1, 7, 5000)) {
            List<Item> server = IntStream.range(0, 2000 + lacking)
                    .mapToObj(i -> new Item(i / perTimestamp, Items.id(i)))
                    .sorted()
                    .toList();
            List<Item> client = server.subList(0, 2000);

            Exchange exchange = Exchange.between(
                    BacklogInitiator.planning(VectorStorage.of(client), 0),
                    new Negentropy(VectorStorage.of(server))::respond);

            exchange.assertFound(client, server);
            assertThat(exchange.messages()).hasSize(2);
        }
    }

    @Test
    void theBoundAfterAnItemIsAboveItWhateverItsIdAndTimestamp() {
        for (long timestamp : List.of(0L, Long.MAX_VALUE, Item.MAX_TIMESTAMP)) {
            for (long firstWord : List.of(0L, Long.MAX_VALUE, 0xFFFE_FFFF_FFFF_FFFFL, 0xFFFF_0000_0000_0000L, -1L)) {
                Item item = new Item(timestamp, new Id(firstWord, -1, -1, -1));

                assertThat(Bound.after(item).isAbove(item)).isTrue();
            }
        }
    }

    @Test
    void aThousandDifferencesAmongAMillionItemsTakeAtMost550BytesEach() {
        Random random = new Random(5);
        VectorStorage client = new VectorStorage();
        VectorStorage server = new VectorStorage();
        for (int i = 0; i < 1_000_000; i++) {
            Item item = new Item(i / 4, Items.id(i));
            client.insert(item);
            server.insert(item);
        }
        for (int i = 1; i <= 1000; i++) {
            (i % 2 == 0 ? client : server).insert(new Item(random.nextInt(250_000), Items.id(-i)));
        }
        client.seal();
        server.seal();

        Exchange exchange = Exchange.between(new Negentropy(client), Negentropy.planningResponder(server, 0)::respond);

        assertThat(exchange.have()).hasSize(500);
        assertThat(exchange.need()).hasSize(500);
        assertThat(exchange.messages()).hasSize(6);
        assertThat(exchange.transcript().length).isLessThanOrEqualTo(550_000);

        Exchange bothPlan = Exchange.between(
                BacklogInitiator.planning(client, 0), Negentropy.planningResponder(server, 0)::respond);

        assertThat(bothPlan.have()).containsExactlyInAnyOrderElementsOf(exchange.have());
        assertThat(bothPlan.need()).containsExactlyInAnyOrderElementsOf(exchange.need());
        assertThat(bothPlan.messages()).hasSize(6);
        assertThat(bothPlan.transcript().length).isLessThanOrEqualTo(450_000);
    }

    /** Some clients never send a second message, and so depend on this. */
    @Property(tries = 2000, seed = "50")
    void aClientThatStartsWithAListNeedsOneRound(@ForAll long seed) {
        Random random = new Random(seed);
        List<Item> all = Items.random(random, random.nextInt(50));
        List<Item> client =
                most(random, all).stream().limit(Frame.SMALLEST_SPLIT - 1).toList();
        List<Item> server = most(random, all);
        Storage hashes = LiveIndex.emptyOfHashes().with(client);

        Exchange exchange = Exchange.between(new Negentropy(hashes), planning(server, 0));

        exchange.assertFound(client, server);
        assertThat(exchange.messages()).hasSize(2);
    }

    @Property(tries = 200, seed = "51")
    void idListsMayBeInAnyOrder(@ForAll long seed, @ForAll boolean smallFrames) {
        Random random = new Random(seed);
        List<Item> all = Items.random(random, random.nextInt(3000));
        List<Item> client = most(random, all);
        List<Item> server = most(random, all);
        UnaryOperator<byte[]> responder = planning(server, smallFrames ? 4096 : 0);
        UnaryOperator<byte[]> reordering =
                message -> withListsReordered(responder.apply(withListsReordered(message, random)), random);

        Exchange.between(client, reordering).assertFound(client, server);
        Exchange.between(BacklogInitiator.planning(VectorStorage.of(client), smallFrames ? 4096 : 0), reordering)
                .assertFound(client, server);
    }

    /** Such an id is in both results or in neither. */
    @Property(tries = 400, seed = "52")
    void anIdWithTwoTimestampsHidesNoDifferenceAndAddsNone(@ForAll long seed, @ForAll boolean smallFrames) {
        Random random = new Random(seed);
        List<Item> all = Items.numbered(100, 100 + random.nextInt(1 << random.nextInt(13)));
        int movedOneIn = 1 << random.nextInt(7);
        int shift = random.nextInt(81) - 40;
        boolean sameShift = random.nextBoolean();
        List<Item> server = most(random, all);
        List<Item> client = most(random, all).stream()
                .map(item -> random.nextInt(movedOneIn) > 0
                        ? item
                        : new Item(item.timestamp() + (sameShift ? shift : random.nextInt(7) - 3), item.id()))
                .toList();
        int limit = smallFrames ? 4096 : 0;
        Storage ours = VectorStorage.of(client);
        UnaryOperator<byte[]> either = Exchange.responder(VectorStorage.of(server), limit, random.nextBoolean());
        Set<Id> onlyOurs = without(ids(client), ids(server));
        Set<Id> onlyTheirs = without(ids(server), ids(client));

        for (Exchange exchange : List.of(
                Exchange.between(new Negentropy(ours), planning(server, 0)),
                Exchange.between(new BacklogInitiator(ours, limit), either),
                Exchange.between(BacklogInitiator.planning(ours, limit), either),
                Exchange.between(BacklogInitiator.catchingUp(ours, limit), either))) {
            assertThat(without(exchange.have(), exchange.need())).isEqualTo(onlyOurs);
            assertThat(without(exchange.need(), exchange.have())).isEqualTo(onlyTheirs);
        }

        // With no backlog, a full frame merges settled ranges with open ones, so such an id may be in one result only.
        Exchange forgetful = Exchange.between(new Negentropy(ours, limit), planning(server, limit));
        assertThat(without(List.copyOf(onlyOurs), forgetful.have())).isEmpty();
        assertThat(without(List.copyOf(onlyTheirs), forgetful.need())).isEmpty();
    }

    /** The reference closes a full frame with a fingerprint that leaves out some of the range's items. */
    @Test
    void aFingerprintThatOnlySeemsToLackOneItemHidesNoDifference() {
        List<Item> server = Items.numbered(0, 21);
        Storage storage = VectorStorage.of(server);
        MessageWriter message = new MessageWriter();
        message.fingerprint(Bound.at(10), storage.fingerprint(0, 10));
        message.fingerprint(Bound.INFINITY, storage.fingerprint(11, 21));

        List<MessageOutline.Entry> reply =
                MessageOutline.of(planning(server, 0).apply(message.toBytes())).ranges();

        assertThat(reply).hasSize(3);
        assertThat(reply.get(1).ids()).containsExactly(Items.id(10));
        assertThat(reply.get(2).fingerprint()).isEqualTo(storage.fingerprint(11, 21));
    }

    @Test
    void patternedIdsGetTheSameRepliesAsWithoutPlanning() {
        List<Item> server = IdShape.BIG_ENDIAN_NUMBER.rowsWithout(1000);
        Storage client = LiveIndex.emptyOfHashes().with(IdShape.BIG_ENDIAN_NUMBER.rowsWithout(1000, 500));
        byte[] message = new Negentropy(client).initiate();

        assertThat(planning(server, 0).apply(message))
                .isEqualTo(new Negentropy(VectorStorage.of(server)).respond(message));
    }

    @Test
    void aPlanningResponderCannotInitiate() {
        assertThatThrownBy(Negentropy.planningResponder(LiveIndex.empty(), 0)::initiate)
                .isInstanceOf(NegentropyException.WrongRole.class);
    }

    private static UnaryOperator<byte[]> planning(List<Item> items, int frameSizeLimit) {
        return Negentropy.planningResponder(VectorStorage.of(items), frameSizeLimit)::respond;
    }

    private static List<Item> most(Random random, List<Item> all) {
        int droppedOneIn = 2 << random.nextInt(9);
        return all.stream().filter(item -> random.nextInt(droppedOneIn) > 0).toList();
    }

    private static byte[] withListsReordered(byte[] message, Random random) {
        MessageWriter writer = new MessageWriter();
        for (MessageReader reader = new MessageReader(message); reader.hasNext(); ) {
            Range range = reader.next();
            if (range instanceof Range.IdList list) {
                List<Id> ids = new ArrayList<>(list.ids().toList());
                for (int swaps = ids.isEmpty() ? 0 : random.nextInt(4); swaps > 0; swaps--) {
                    Collections.swap(ids, random.nextInt(ids.size()), random.nextInt(ids.size()));
                }
                List<Item> inThatOrder = IntStream.range(0, ids.size())
                        .mapToObj(i -> new Item(i, ids.get(i)))
                        .toList();
                writer.idList(list.upper(), ListStorage.of(inThatOrder), 0, ids.size());
            } else if (range instanceof Range.Fingerprinted part) {
                writer.fingerprint(part.upper(), part.fingerprint());
            } else {
                writer.skip(range.upper());
            }
        }
        return writer.toBytes();
    }

    private static List<Id> ids(List<Item> items) {
        return items.stream().map(Item::id).toList();
    }

    private static Set<Id> without(List<Id> ids, List<Id> others) {
        Set<Id> excluded = new HashSet<>(others);
        return ids.stream().filter(id -> !excluded.contains(id)).collect(Collectors.toSet());
    }
}
