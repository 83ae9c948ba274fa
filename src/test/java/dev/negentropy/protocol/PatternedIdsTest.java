package dev.negentropy.protocol;

import static org.assertj.core.api.Assertions.assertThat;

import dev.negentropy.index.LiveIndex;
import dev.negentropy.index.TimeWindow;
import dev.negentropy.index.VectorStorage;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** Ids that are not hashes, against a party that trusts fingerprints as every other implementation does. */
class PatternedIdsTest {

    @Test
    void twoTrustingPartiesMissRowsWhoseNumbersAddUpAlike() {
        Exchange exchange = Exchange.between(
                new Negentropy(trusting(IdShape.BIG_ENDIAN_NUMBER.rowsWithout(1000, 500, 503))),
                new Negentropy(trusting(IdShape.BIG_ENDIAN_NUMBER.rowsWithout(1000, 501, 502)))::respond);

        assertThat(exchange.need()).isEmpty();
    }

    @Property(tries = 300, seed = "41")
    void onePartyThatDetectsPatternedIdsMakesTheExchangeExact(
            @ForAll IdShape shape, @ForAll long seed, @ForAll boolean smallFrames, @ForAll boolean planning) {
        Random random = new Random(seed);
        int count = 504 + random.nextInt(2000);
        int gap = random.nextInt(count - 3);
        List<Item> client = shape.rowsWithout(count, 500, 503, gap, gap + 3);
        List<Item> server = shape.rowsWithout(count, 501, 502, gap + 1, gap + 2);
        int limit = smallFrames ? 4096 : 0;
        UnaryOperator<byte[]> trustingServer = Exchange.responder(trusting(server), limit, planning);
        UnaryOperator<byte[]> ourServer = Exchange.responder(LiveIndex.empty().with(server), limit, planning);

        Exchange.between(new Negentropy(trusting(client), limit), ourServer).assertFound(client, server);
        Exchange.between(new Negentropy(VectorStorage.of(client), limit), trustingServer)
                .assertFound(client, server);
        Exchange.between(new Negentropy(VectorStorage.of(client), limit), ourServer)
                .assertFound(client, server);
        Exchange.between(new BacklogInitiator(VectorStorage.of(client), limit), trustingServer)
                .assertFound(client, server);
        Exchange.between(BacklogInitiator.planning(VectorStorage.of(client), limit), trustingServer)
                .assertFound(client, server);
        Exchange.between(BacklogInitiator.planning(trusting(client), limit), ourServer)
                .assertFound(client, server);
    }

    @ParameterizedTest
    @EnumSource(names = "HASH", mode = EnumSource.Mode.EXCLUDE)
    void anIndexDetectsThemAsItemsAreAddedAndRemoved(IdShape shape) {
        LiveIndex hashes = LiveIndex.empty().with(Items.numbered(1000, 20_000));
        List<Item> rows = List.of(new Item(7, shape.id(500)), new Item(7, shape.id(503)));

        assertThat(hashes.hasPatternedIds()).isFalse();
        assertThat(hashes.with(rows).hasPatternedIds()).isTrue();
        assertThat(new TimeWindow(0, 9).of(hashes.with(rows)).hasPatternedIds()).isTrue();
        assertThat(hashes.with(rows).without(rows).hasPatternedIds()).isFalse();
        assertThat(LiveIndex.emptyOfHashes().with(rows).hasPatternedIds()).isFalse();
    }

    @ParameterizedTest
    @EnumSource(names = "MOSTLY_HASHES", mode = EnumSource.Mode.EXCLUDE)
    void aStorageOfTheUsersOwnIsSampled(IdShape shape) {
        assertThat(ListStorage.of(shape.rowsWithout(1000)).hasPatternedIds()).isEqualTo(shape != IdShape.HASH);
    }

    @ParameterizedTest
    @CsvSource({"0, 32", "0, 28", "10, 32"})
    void hashesAreTrustedThoughPaddedFromSha224OrMinedForLeadingZeros(int from, int to) {
        Random random = new Random(3);
        List<Item> items = Stream.generate(() -> {
                    byte[] id = new byte[Id.BYTES];
                    random.nextBytes(id);
                    Arrays.fill(id, 0, from, (byte) 0);
                    Arrays.fill(id, to, Id.BYTES, (byte) 0);
                    return new Item(0, Id.of(id));
                })
                .limit(100_000)
                .toList();

        assertThat(VectorStorage.of(items).hasPatternedIds()).isFalse();
    }

    private static Storage trusting(List<Item> items) {
        return LiveIndex.emptyOfHashes().with(items);
    }
}
