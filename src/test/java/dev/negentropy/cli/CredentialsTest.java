package dev.negentropy.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.negentropy.cli.sides.Credentials;
import dev.negentropy.cli.sides.ServiceUrl;
import dev.negentropy.cli.terminal.Terminal;
import java.io.IOException;
import java.io.InputStream;
import java.io.PrintWriter;
import java.io.Writer;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CredentialsTest extends CliTestBase {

    private final String set = set(orders(0, 1));

    @Test
    void theFlagComesBeforeTheEnvironmentAndThatBeforeTheDataDirectory() throws IOException {
        file("admin-token", api.token() + "\n");
        environment.put("NEGENTROPY_TOKEN", "wrong");

        run("export", "--token", api.token(), set).exits(0);
        run("export", "--data-dir", folder.toString(), set).fails("token");
        environment.clear();
        run("export", "--data-dir", folder.toString(), set).exits(0);
    }

    /** Only the choice is tested, so that even a wrong one sends nothing anywhere. */
    @ParameterizedTest
    @ValueSource(strings = {"sync.example", "localhost.example", "127.0.0.1.example", "192.0.2.1", "[2001:db8::1]"})
    void theLocalTokenIsOnlyForThisMachine(String host) throws IOException {
        file("admin-token", "local");
        PrintWriter nowhere = new PrintWriter(Writer.nullWriter());
        Credentials credentials = new Credentials(new Terminal(
                InputStream.nullInputStream(),
                nowhere,
                nowhere,
                Map.of("NEGENTROPY_DATA_DIR", folder.toString()),
                false));

        assertThat(credentials.tokenFor(ServiceUrl.parse("localhost:8080/v1/sets/a")))
                .isEqualTo("local");
        assertThatThrownBy(() -> credentials.tokenFor(ServiceUrl.parse("https://" + host + "/v1/sets/a")))
                .hasMessageContaining("needs a token");
    }

    @Test
    void oneServicesTokenIsNotShownToAnother() {
        String elsewhere = set.replace("127.0.0.1", "localhost");
        environment.put("NEGENTROPY_DATA_DIR", folder.toString());

        run("diff", set, elsewhere).fails("--second-token");
        run("diff", "--second-token", api.token(), set, elsewhere).exits(0);
    }

    /** Every run asserts that the token is not printed. */
    @Test
    void aTokenInTheWrongPlaceIsNotRepeated() {
        run("export", "--tokn=" + api.token(), set).fails("no option --tokn");
        run("diff", set, set, api.token()).fails("too many");
        run("--token", api.token(), "export", set).fails("must be a command");
        run("export", "--token", api.token() + "\né", set).fails("printable");
        run("export", set + "?access_token=" + api.token()).fails("no query");
        run("export", set.replace("//", "//admin:" + api.token() + "@")).fails("no password");
        run("export", "--charset", "--token=" + api.token(), set).exits(2);
        run("diff", "--key", "--token=" + api.token(), set, set).exits(2);
    }
}
