package dev.negentropy.protocol;

import static org.assertj.core.api.Assertions.assertThat;

import dev.negentropy.index.VectorStorage;
import org.junit.jupiter.api.Test;

/** Each of the two rules on its own, since in an exchange between our own parties either hides the other's absence. */
class FullFrameTest {

    private static final Storage ITEMS = VectorStorage.of(Items.numbered(0, 1000));
    private static final Fingerprint WRONG = new Fingerprint(1, 2);

    @Test
    void closesWithTheItemsAfterTheDroppedRange() {
        assertThat(closingRange(ITEMS, WRONG))
                .isEqualTo(new Range.Fingerprinted(Bound.INFINITY, ITEMS.fingerprint(150, 1000)));
    }

    @Test
    void includesTheDroppedRangeIfThePeerHasNothingInIt() {
        assertThat(closingRange(ITEMS, Fingerprint.EMPTY))
                .isEqualTo(new Range.Fingerprinted(Bound.INFINITY, ITEMS.fingerprint(120, 1000)));
    }

    @Test
    void closesWithAnEmptyIdListIfWeHoldNothingMore() {
        MessageWriter message = new MessageWriter();
        for (int timestamp = 2000; timestamp < 4000; timestamp++) {
            message.fingerprint(Bound.at(timestamp), WRONG);
        }

        assertThat(lastRange(new Negentropy(ITEMS, 4096).respond(message.toBytes())))
                .isInstanceOfSatisfying(Range.IdList.class, list -> {
                    assertThat(list.upper()).isEqualTo(Bound.INFINITY);
                    assertThat(list.ids().size()).isZero();
                });
    }

    /** Four lists of 30 ids fill the smallest frame, so the answer to the fifth range is dropped. */
    private static Range closingRange(Storage storage, Fingerprint fifth) {
        MessageWriter message = new MessageWriter();
        for (int range = 1; range <= 5; range++) {
            message.fingerprint(Bound.at(30L * range), range == 5 ? fifth : WRONG);
        }
        return lastRange(new Negentropy(storage, 4096).respond(message.toBytes()));
    }

    private static Range lastRange(byte[] message) {
        MessageReader reader = new MessageReader(message);
        Range last = reader.next();
        while (reader.hasNext()) {
            last = reader.next();
        }
        return last;
    }
}
