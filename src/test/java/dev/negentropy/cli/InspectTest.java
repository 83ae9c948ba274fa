package dev.negentropy.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.HexFormat;
import org.junit.jupiter.api.Test;

class InspectTest extends CliTestBase {

    private static final String MESSAGE = "61" + "0b0000" + "0601ab01" + "11".repeat(16) + "00000201" + "22".repeat(32);

    @Test
    void eachRangeIsALineHoweverTheMessageIsGiven() {
        String expected = """
                Version 1, 60 bytes, 3 ranges
                below 10                   skip
                below 15:ab                fingerprint %s
                below infinity             1 id
                  %s
                """.formatted("11".repeat(16), "22".repeat(32));

        assertThat(run("inspect", MESSAGE).exits(0).out()).isEqualTo(expected);
        input = (MESSAGE + "\n").getBytes(UTF_8);
        assertThat(run("inspect").out()).isEqualTo(expected);
        input = HexFormat.of().parseHex(MESSAGE);
        assertThat(run("inspect").out()).isEqualTo(expected);
        assertThat(run("inspect", "--json").json().at("/ranges/1/idPrefix").asString())
                .isEqualTo("ab");
    }

    @Test
    void aMalformedMessageIsExplained() {
        run("inspect", "61000001ff").fails("fingerprint");
        run("inspect", "610").fails("odd number");
        run("inspect", "62").fails("version");
    }
}
