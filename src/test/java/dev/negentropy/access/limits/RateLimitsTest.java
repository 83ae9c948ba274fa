package dev.negentropy.access.limits;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.negentropy.testing.Admin;
import dev.negentropy.testing.Api;
import dev.negentropy.testing.Author;
import dev.negentropy.testing.NostrClient;
import dev.negentropy.testing.TestService;
import java.net.http.HttpRequest;
import java.net.http.WebSocketHandshakeException;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class RateLimitsTest {

    private static final String FROM = "X-Forwarded-For";

    @Test
    void eachLimitCountsByAddressOrPrincipalAndNamesItsSetting() {
        try (TestService service = TestService.start(
                "negentropy.trusted-proxies=127.0.0.1",
                "negentropy.rate-limits.connections=2",
                "negentropy.rate-limits.failed-authentications=2",
                "negentropy.rate-limits.messages=10")) {
            Api root = service.api();
            Api key = new Admin(root).newKey().api();

            root.withToken("guess").get("/v1/sets", FROM, "2001:db8::1").expect(401);
            root.withToken("guess").get("/v1/sets", FROM, "2001:db8::2").expect(401);
            assertThat(root.get("/v1/sets", FROM, "2001:db8::3")
                            .problem(429, "rate_limited", "failed-authentications")
                            .header("Retry-After"))
                    .isEqualTo("60");
            root.get("/v1/sets", FROM, "2001:db8:0:1::1").ok();

            IntStream.range(0, 10)
                    .forEach(i -> key.get("/v1/sets", FROM, "192.0.2." + i).ok());
            key.get("/v1/sets", FROM, "192.0.2.99").problem(429, "rate_limited", "rate-limits.messages");

            try (NostrClient first = new NostrClient(root);
                    NostrClient second = new NostrClient(root)) {
                assertThatThrownBy(() -> new NostrClient(root))
                        .cause()
                        .isInstanceOfSatisfying(
                                WebSocketHandshakeException.class,
                                refused -> assertThat(refused.getResponse().statusCode())
                                        .isEqualTo(429));
                first.store(Author.create().notes(0, 9));
                assertThat(second.publish(Author.create().note(1))).startsWith("false rate-limited:");
                assertThat(second.refusal("{}")).startsWith("rate-limited:");
            }
        }
    }

    @Test
    void aForwardedHeaderFromAnUntrustedAddressIsIgnored() {
        Api root = TestService.shared().api();

        root.send(root.request("/v1/admin/keys", FROM, "192.0.2.1", "Content-Type", Api.JSON)
                        .POST(HttpRequest.BodyPublishers.ofString("{\"name\":\"a\"}")))
                .expect(201);

        assertThat(root.get("/v1/admin/audit").text("/entries/0/address")).isEqualTo("127.0.0.1");
    }
}
