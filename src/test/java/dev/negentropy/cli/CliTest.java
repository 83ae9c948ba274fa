package dev.negentropy.cli;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class CliTest {

    @Test
    void settingsAloneStartTheServiceAndAnythingElseDoesNot() {
        assertThat(Cli.isCommand()).isFalse();
        assertThat(Cli.isCommand("--server.port=9000", "--debug")).isFalse();
        assertThat(Cli.isCommand("dif", "a", "b")).isTrue();
        assertThat(Cli.isCommand("--json", "diff", "a", "b")).isTrue();
        assertThat(Cli.isCommand("--help")).isTrue();
    }
}
