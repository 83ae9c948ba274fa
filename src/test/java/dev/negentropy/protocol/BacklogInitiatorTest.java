package dev.negentropy.protocol;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.negentropy.index.VectorStorage;
import java.util.HexFormat;
import java.util.List;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class BacklogInitiatorTest {

    private static final Storage THREE = VectorStorage.of(Items.numbered(0, 3));
    private static final byte[] NEVER_AGREES = HexFormat.of().parseHex("61000001" + "ab".repeat(16));

    @Test
    void fullFramesCostTheResponderLittleMoreThanUnlimitedOnes() {
        List<Item> theirs = Items.numbered(0, 200_000);
        List<Item> ours =
                theirs.stream().filter(item -> item.timestamp() % 10 > 0).toList();
        Storage storage = VectorStorage.of(ours);
        UnaryOperator<byte[]> responder = new Negentropy(VectorStorage.of(theirs), 50_000)::respond;

        Exchange withBacklog = Exchange.between(new BacklogInitiator(storage, 6000), responder);
        Exchange forgetful = Exchange.between(new Negentropy(storage, 6000), responder);
        Exchange unlimited = Exchange.between(ours, new Negentropy(VectorStorage.of(theirs))::respond);

        withBacklog.assertFound(ours, theirs);
        assertThat(fingerprintsReceived(withBacklog))
                .isLessThan(fingerprintsReceived(unlimited) * 3 / 2)
                .isLessThan(fingerprintsReceived(forgetful) / 2);
    }

    @ParameterizedTest
    @CsvSource({"false, 500000", "true, 500000", "false, 60000", "true, 0"})
    void catchingUpTakesFewFingerprintsWhereManyItemsDiffer(boolean responderPlans, int responderLimit) {
        List<Item> all = Items.numbered(0, 400_000);
        List<Item> ours = all.stream().filter(item -> item.timestamp() % 10 > 0).toList();
        List<Item> theirs =
                all.stream().filter(item -> item.timestamp() % 999 > 0).toList();
        Storage storage = VectorStorage.of(ours);
        UnaryOperator<byte[]> responder = Exchange.responder(VectorStorage.of(theirs), responderLimit, responderPlans);

        Exchange catchingUp = Exchange.between(BacklogInitiator.catchingUp(storage, 20_000), responder);
        Exchange planning = Exchange.between(BacklogInitiator.planning(storage, 20_000), responder);

        catchingUp.assertFound(ours, theirs);
        assertThat(fingerprintsReceived(catchingUp)).isLessThan(fingerprintsReceived(planning) / 3);
    }

    @Test
    void catchingUpStopsListingWhereDifferencesBecomeRare() {
        List<Item> theirs = Items.numbered(0, 400_000);
        List<Item> ours = theirs.stream()
                .filter(item -> item.timestamp() % (item.timestamp() < 20_000 ? 5 : 500) > 0)
                .toList();

        Exchange exchange = Exchange.between(
                BacklogInitiator.catchingUp(VectorStorage.of(ours), 6000),
                Exchange.responder(VectorStorage.of(theirs), 500_000, false));

        exchange.assertFound(ours, theirs);
        assertThat(exchange.transcript().length).isLessThan(theirs.size() * Id.BYTES / 5);
    }

    @Test
    void acceptsOneListAsTheAnswerToAllItsRanges() {
        List<Item> ours = Items.numbered(0, 100);
        List<Item> theirs = Items.numbered(1, 102);
        byte[] everything = new Negentropy(VectorStorage.of(theirs))
                .respond(new Negentropy(VectorStorage.of(List.of())).initiate());

        Exchange.between(BacklogInitiator.planning(VectorStorage.of(ours), 0), message -> everything)
                .assertFound(ours, theirs);
    }

    @Test
    void aMalformedReplyLosesNoDifference() {
        BacklogInitiator initiator = new BacklogInitiator(THREE, 0);
        initiator.initiate();
        String reply = "6100000201" + Items.id(1);

        assertThatThrownBy(() -> initiator.reconcile(HexFormat.of().parseHex(reply + "00")))
                .isInstanceOf(NegentropyException.CutShort.class);
        assertThat(initiator.reconcile(HexFormat.of().parseHex(reply)).have())
                .containsExactly(Items.id(0), Items.id(2));
    }

    @Test
    void givesUpOnAPeerThatNeverAgrees() {
        assertThatThrownBy(() -> Exchange.between(new BacklogInitiator(THREE, 0), message -> NEVER_AGREES))
                .isInstanceOf(NegentropyException.NotConverging.class);
    }

    @Test
    void readsRepliesOnlyBetweenItsFirstMessageAndItsEnd() {
        BacklogInitiator initiator = new BacklogInitiator(THREE, 0);

        assertThatThrownBy(() -> initiator.reconcile(NEVER_AGREES)).isInstanceOf(NegentropyException.WrongRole.class);
        Exchange.between(initiator, new Negentropy(THREE)::respond);
        assertThatThrownBy(() -> initiator.reconcile(NEVER_AGREES)).isInstanceOf(NegentropyException.WrongRole.class);
        assertThatThrownBy(initiator::initiate).isInstanceOf(NegentropyException.AlreadyInitiated.class);
    }

    private static long fingerprintsReceived(Exchange exchange) {
        long count = 0;
        for (int reply = 1; reply < exchange.messages().size(); reply += 2) {
            count += MessageOutline.of(exchange.messages().get(reply)).ranges().stream()
                    .filter(range -> range.fingerprint() != null)
                    .count();
        }
        return count;
    }
}
