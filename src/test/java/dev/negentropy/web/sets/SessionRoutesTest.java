package dev.negentropy.web.sets;

import static org.assertj.core.api.Assertions.assertThat;

import dev.negentropy.protocol.Exchange;
import dev.negentropy.protocol.Items;
import dev.negentropy.testing.Api;
import dev.negentropy.testing.Reply;
import dev.negentropy.testing.TestService;
import java.time.Instant;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SessionRoutesTest {

    private final Api api = TestService.shared().api();
    private final String set = api.newSet(Items.numbered(0, 3));

    @Test
    void aSessionCountsItsTrafficUntilItIsClosed() {
        String session = api.openSession(set);
        api.post(session + "/messages", "text/plain", "6100000200").ok();

        Reply status = api.get(session).ok();
        assertThat(Stream.of("/size", "/frameSizeLimit", "/rounds", "/bytesIn", "/bytesOut")
                        .map(status::text))
                .containsExactly("3", "500000", "1", "5", "101");
        assertThat(Instant.parse(status.text("/expiresAt"))).isInTheFuture();

        api.delete(session).expect(204);
        api.get(session).problem(404, "session_not_found");
        api.post(session + "/messages", "text/plain", "61").problem(404, "session_not_found");
    }

    @ParameterizedTest
    @CsvSource({"'', empty", "ff, 0xff", "610000, cut short", "61000007, mode 7", "6, hex", "zz, hex"})
    void aMalformedMessageIsNamedAndTheSessionGoesOn(String hex, String cause) {
        String messages = api.openSession(set) + "/messages";

        api.post(messages, "text/plain", hex).problem(400, "invalid_message", cause);
        api.post("/v1/sets/" + set + "/reconcile", "text/plain", hex).problem(400, "invalid_message", cause);

        Exchange.between(List.of(), api.responder(messages)).assertFound(List.of(), Items.numbered(0, 3));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            {}                                         | set
            {"set": "a b"}                             | set
            {"set": []}                                | set
            {"set": "a", "frameSizeLimit": 4095}       | frameSizeLimit
            {"set": "a", "frameSizeLimit": -1}         | frameSizeLimit
            {"set": "a", "frameSizeLimit": 16777217}   | frameSizeLimit
            {"set": "a", "frameSizeLimit": 5000.5}     | frameSizeLimit
            {"set": "a", "frameSizeLimit": 99999999999999999999} | frameSizeLimit
            {"set": "a", "since": 1.5}                 | since
            {"set": "a", "untill": 1}                  | untill
            """)
    void aBadRequestNamesItsField(String body, String field) {
        assertThat(api.post("/v1/sessions", body)
                        .problem(400, "invalid_request")
                        .text("/field"))
                .isEqualTo(field);
    }
}
