package dev.negentropy.protocol;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class RangeLocatorTest {

    private static final Storage ITEMS = ListStorage.of(Items.numbered(0, 120));

    @Test
    void findsTheEndOfARangeHoweverMuchItDiffersFromTheOneBefore() {
        for (int first = 0; first <= ITEMS.size(); first++) {
            for (int second = first; second <= ITEMS.size() + 1; second++) {
                RangeLocator locator = new RangeLocator(ITEMS);

                assertThat(locator.endOf(endingAt(first), 0)).isEqualTo(first);
                assertThat(locator.endOf(endingAt(second), first)).isEqualTo(Math.min(second, ITEMS.size()));
            }
        }
    }

    private static Range endingAt(long timestamp) {
        return new Range.Fingerprinted(Bound.at(timestamp), Fingerprint.EMPTY);
    }
}
