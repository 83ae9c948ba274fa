package dev.negentropy.records.io;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.negentropy.access.Refusal;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class TimestampsTest {

    @ParameterizedTest
    @CsvSource({
        "0, 0",
        "007, 7",
        "20251220, 20251220",
        "18446744073709551614, 18446744073709551614",
        "1970-01-01, 0",
        "2025-12-20, 1766188800000",
        "2025-12-20T00:00, 1766188800000",
        "2025-12-20t00:00:01z, 1766188801000",
        "2025-12-20T00:00:00.123456789Z, 1766188800123",
        "2025-12-20T05:30:00+05:30, 1766188800000",
        "2025-12-20T05:30:00+0530, 1766188800000",
        "2025-12-19 19:00:00-05, 1766188800000",
        "2025-12-20 00:00:00.5 UTC, 1766188800500",
        "2025/12/20, 1766188800000",
        "20.12.2025, 1766188800000",
        "12/20/2025 0:01, 1766188860000",
        "1/1/1970, 0",
        "20-Dec-2025, 1766188800000"
    })
    void readsNumbersAndDatesThatHaveOneMeaning(String text, String expected) {
        assertThat(Long.toUnsignedString(Timestamps.parse(text, "since"))).isEqualTo(expected);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "",
                "-1",
                "+1",
                "1.0",
                "1.76619E+12",
                "١٢",
                "18446744073709551615",
                "18446744073709551616",
                "1969-12-31",
                "2025-02-30",
                "03/04/2026",
                "13/13/2026",
                "20/12/25",
                "12/20/2025 1:00 PM",
                "2025-12-20T25:00",
                "2025-12-20T00:00:00 01:00",
                "+999999999-01-01"
            })
    void refusesWhatItWouldHaveToGuessAt(String text) {
        assertThatThrownBy(() -> Timestamps.parse(text, "since"))
                .isInstanceOf(Refusal.class)
                .hasMessageContainingAll("since", text);
    }
}
