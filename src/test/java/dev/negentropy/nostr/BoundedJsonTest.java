package dev.negentropy.nostr;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.api.Test;

class BoundedJsonTest {
    private final BoundedJson json = new BoundedJson(3);

    @Test
    void nestingMayBeExactlyAtTheLimitAndTheRefusalNamesItsSetting() {
        assertThat(json.read("[{\"a\":[]}]".getBytes(UTF_8)).isArray()).isTrue();
        assertThatThrownBy(() -> json.read("[{\"a\":[[]]}]".getBytes(UTF_8)))
                .hasMessage("The JSON's nesting is over the limit of 3 (negentropy.relay.limits.json-depth)");
    }

    @Test
    void anotherOfTheParsersLimitsIsNotReportedAsNesting() {
        assertThatThrownBy(() -> json.read("1".repeat(5000).getBytes(UTF_8)))
                .hasMessageStartingWith("The JSON is not valid");
    }
}
