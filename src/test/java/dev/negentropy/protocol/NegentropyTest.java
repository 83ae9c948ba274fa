package dev.negentropy.protocol;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import dev.negentropy.index.VectorStorage;
import java.util.HexFormat;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntFunction;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class NegentropyTest {

    private static final HexFormat HEX = HexFormat.of();
    private static final Storage THREE = VectorStorage.of(Items.numbered(0, 3));
    private static final String WRONG_FINGERPRINT = "ab".repeat(16);

    static Stream<Arguments> malformed() {
        return Stream.of(
                arguments("", NegentropyException.MissingVersion.class),
                arguments("5f", NegentropyException.InvalidVersion.class),
                arguments("70", NegentropyException.InvalidVersion.class),
                arguments("e1", NegentropyException.InvalidVersion.class),
                arguments("6100", NegentropyException.CutShort.class),
                arguments("6181", NegentropyException.CutShort.class),
                arguments("610000", NegentropyException.CutShort.class),
                arguments("610102aa", NegentropyException.CutShort.class),
                arguments("61000001" + "00".repeat(15), NegentropyException.CutShort.class),
                arguments("6100000201" + "00".repeat(31), NegentropyException.CutShort.class),
                arguments("61000002" + "81" + "ff".repeat(8) + "7f", NegentropyException.CutShort.class),
                arguments("61000002" + "c0808000", NegentropyException.CutShort.class),
                arguments("61" + "82" + "80".repeat(8) + "000000", NegentropyException.VarintTooLong.class),
                arguments("610121" + "00".repeat(34), NegentropyException.PrefixTooLong.class),
                arguments("6101" + "81" + "ff".repeat(8) + "7f", NegentropyException.PrefixTooLong.class),
                arguments("61000003", NegentropyException.UnexpectedMode.class),
                arguments("610000" + "9080808001", NegentropyException.UnexpectedMode.class),
                arguments("61" + "0201bb00" + "0101aa00", NegentropyException.BackwardRange.class));
    }

    @ParameterizedTest
    @MethodSource("malformed")
    void bothRolesNameWhatIsWrongWithAMessage(String hex, Class<?> error) {
        assertThatThrownBy(() -> respond(hex)).isInstanceOf(error);
        assertThatThrownBy(() -> initiator().reconcile(HEX.parseHex(hex))).isInstanceOf(error);
    }

    @ParameterizedTest
    @CsvSource({"60, 0", "62aabbcc, 2", "6f, 15"})
    void anotherVersionIsAnsweredWithOursButEndsAnInitiator(String hex, int version) {
        assertThat(respond(hex)).isEqualTo("61");
        assertThatThrownBy(() -> initiator().reconcile(HEX.parseHex(hex)))
                .isInstanceOfSatisfying(
                        NegentropyException.UnsupportedVersion.class,
                        error -> assertThat(error.version()).isEqualTo(version));
    }

    @Test
    void acceptsASecondRangeToInfinity() {
        assertThat(respond("61" + "000000" + "000001" + Fingerprint.EMPTY)).isEqualTo("61");
    }

    @Test
    void acceptsBoundsPaddedWithZeros() {
        String padded = "0220" + "00".repeat(32);

        assertThat(respond("61" + padded + "0200" + "010000")).isEqualTo("61" + padded + "0201" + Items.id(0));
    }

    @Test
    void aTimestampThatOverflowsIsInfinity() {
        String largestDelta = "81" + "ff".repeat(8) + "7f";

        assertThat(respond("61" + "030000" + largestDelta + "000200"))
                .isEqualTo("61" + "030000" + "00000201" + Items.id(2));
    }

    @Test
    void anIdListMayComeInAnyOrder() {
        Round round = initiator().reconcile(HEX.parseHex("6100000203" + Items.id(2) + Items.id(9) + Items.id(0)));

        assertThat(round.have()).containsExactly(Items.id(1));
        assertThat(round.need()).containsExactly(Items.id(9));
        assertThat(round.next()).isEmpty();
    }

    @Test
    void aMalformedReplyLosesNoDifference() {
        Negentropy initiator = initiator();
        String reply = "61" + "020001" + WRONG_FINGERPRINT + "00000200";

        assertThatThrownBy(() -> initiator.reconcile(HEX.parseHex(reply + "00")))
                .isInstanceOf(NegentropyException.CutShort.class);

        assertThat(initiator.reconcile(HEX.parseHex(reply)).have()).containsExactly(Items.id(1), Items.id(2));
    }

    @Test
    void givesUpOnAPeerThatNeverAgrees() {
        assertGivesUp(round -> "61000001" + WRONG_FINGERPRINT, 64);
    }

    @Test
    void givesUpOnAPeerThatAdvancesOnlyThroughEmptyRanges() {
        assertGivesUp(round -> "61" + varint(10 + round) + "0000" + "000001" + WRONG_FINGERPRINT, 65);
    }

    @Test
    void givesUpOnAPeerThatKeepsListingNewIds() {
        assertGivesUp(
                round -> "61" + varint(10 + round) + "000201" + Items.id(10 + round) + "000001" + WRONG_FINGERPRINT,
                1_000_000);
    }

    @Test
    void eachInstanceHasOneRole() {
        byte[] message = HEX.parseHex("61");
        Negentropy responder = new Negentropy(THREE);
        responder.respond(message);

        assertThatThrownBy(() -> initiator().initiate()).isInstanceOf(NegentropyException.AlreadyInitiated.class);
        assertThatThrownBy(() -> initiator().respond(message)).isInstanceOf(NegentropyException.WrongRole.class);
        assertThatThrownBy(responder::initiate).isInstanceOf(NegentropyException.WrongRole.class);
        assertThatThrownBy(() -> responder.reconcile(message)).isInstanceOf(NegentropyException.WrongRole.class);
    }

    @ParameterizedTest
    @ValueSource(ints = {-1, 1, 4095})
    void refusesAFrameSizeLimitThatIsTooSmall(int limit) {
        assertThatThrownBy(() -> new Negentropy(THREE, limit))
                .isInstanceOf(NegentropyException.FrameSizeLimitTooSmall.class);
    }

    @Test
    void refusesValuesThatTheProtocolCannotCarry() {
        assertThatThrownBy(() -> Id.of(new byte[31])).isInstanceOf(NegentropyException.WrongIdSize.class);
        assertThatThrownBy(() -> Id.fromHex("ab".repeat(33))).isInstanceOf(NegentropyException.WrongIdSize.class);
        assertThatThrownBy(() -> new Bound(0, Id.ZERO, 33)).isInstanceOf(NegentropyException.WrongIdSize.class);
        assertThatThrownBy(() -> new Item(-1, Id.ZERO)).isInstanceOf(NegentropyException.ReservedTimestamp.class);
    }

    private static void assertGivesUp(IntFunction<String> replies, int expectedRounds) {
        AtomicInteger rounds = new AtomicInteger();

        assertThatThrownBy(() -> Exchange.between(
                        new Negentropy(THREE), message -> HEX.parseHex(replies.apply(rounds.getAndIncrement()))))
                .isInstanceOf(NegentropyException.NotConverging.class);
        assertThat(rounds).hasValue(expectedRounds);
    }

    private static String varint(long value) {
        byte[] bytes = new byte[Varint.MAX_BYTES];
        return HEX.formatHex(bytes, 0, Varint.write(value, bytes, 0));
    }

    private static String respond(String hex) {
        return HEX.formatHex(new Negentropy(THREE).respond(HEX.parseHex(hex)));
    }

    private static Negentropy initiator() {
        Negentropy initiator = new Negentropy(THREE);
        initiator.initiate();
        return initiator;
    }
}
