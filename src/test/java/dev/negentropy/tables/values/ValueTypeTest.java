package dev.negentropy.tables.values;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ValueTypeTest {

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            NUMBER   | 12.50                        | 1.25e1
            NUMBER   | -0.0                         | 0
            NUMBER   | 1e999999                     | 10e999998
            DOUBLE   | 0.1                          | 0.10000000000000001
            DOUBLE   | 1.0E23                       | 9.999999999999999e+22
            DOUBLE   | 4.9E-324                     | 5e-324
            DOUBLE   | 1.152921504606847E18         | 1152921504606846976
            FLOAT    | 0.1                          | 0.100000001
            BOOLEAN  | t                            | 1
            INSTANT  | 2026-03-01 00:30:00.120+01   | 2026-02-28T23:30:00.12Z
            INSTANT  | 1890-01-01 00:53:28+00:53:28 | 1890-01-01
            TIME     | 07:30                        | 07:30:00.000
            BYTES    | 0xDEAD                       | \\xdead
            JSON     | {"b": 1.0, "a": "\\u00e9"}   | {"a":"é","b":1}
            INFERRED | true                         | 1.0
            """)
    void spellingsOfOneValueAreEqual(ValueType type, String one, String other) {
        assertThat(type.canonical(one)).isEqualTo(type.canonical(other));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            NUMBER   | 0.1                            | 0.10000000000000001
            NUMBER   | 007                            | 7
            NUMBER   | +49                            | 49
            DOUBLE   | 9007199254740992               | 9007199254740993
            DOUBLE   | 0                              | 1e-400
            DOUBLE   | Infinity                       | 1e400
            BOOLEAN  | 1                              | 2
            INSTANT  | 2026-03-01 00:00:00.0000000001 | 2026-03-01
            INSTANT  | 2026-02-30                     | 2026-03-02
            JSON     | {"a":1,"a":2}                  | {"a":2}
            JSON     | [12345678901234567890.1]       | [12345678901234567890.2]
            JSON     | ["\\ud800"]                    | ["?"]
            JSON     | [1] [2]                        | [1]
            INFERRED | 0x10                           | 0x10.0
            """)
    void differentValuesAreNot(ValueType type, String one, String other) {
        assertThat(type.canonical(one).getBytes(UTF_8))
                .isNotEqualTo(type.canonical(other).getBytes(UTF_8));
    }
}
