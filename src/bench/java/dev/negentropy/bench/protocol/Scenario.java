package dev.negentropy.bench.protocol;

import java.util.Locale;

/** How far apart the two sides are, and how much either may say in one message. */
public enum Scenario {
    FEW(10, 0),
    SOME(1_000, 0),
    MANY(100_000, 0),
    MANY_IN_FRAMES(100_000, 60_000);

    final int differences;
    final int frameSizeLimit;

    Scenario(int differences, int frameSizeLimit) {
        this.differences = differences;
        this.frameSizeLimit = frameSizeLimit;
    }

    String title() {
        String title = String.format(Locale.ROOT, "d = %,d", differences);
        return frameSizeLimit == 0 ? title : title + String.format(Locale.ROOT, ", %,d-byte frames", frameSizeLimit);
    }
}
