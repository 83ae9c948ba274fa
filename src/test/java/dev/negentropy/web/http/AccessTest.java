package dev.negentropy.web.http;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.negentropy.access.AdmissionPolicy;
import dev.negentropy.access.Refusal;
import dev.negentropy.access.Write;
import dev.negentropy.access.WritePolicy;
import dev.negentropy.protocol.Items;
import dev.negentropy.testing.Api;
import dev.negentropy.testing.EventStream;
import dev.negentropy.testing.TestService;
import dev.negentropy.testing.TestSocket;
import java.net.ConnectException;
import java.net.Socket;
import java.net.http.WebSocketHandshakeException;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.springframework.boot.logging.LoggingSystem;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.context.annotation.Bean;

class AccessTest {

    private final Api admin = TestService.shared().api();
    private final Api anonymous = admin.withToken(null);

    @Test
    void onlyTheProbesStatusAndTheApiExplorerArePublic() {
        anonymous.get("/actuator/health/liveness").is("{\"status\": \"UP\"}");
        anonymous.get("/actuator/health/readiness").is("{\"status\": \"UP\"}");
        assertThat(anonymous.get("/actuator/health").ok().json().has("components"))
                .isFalse();
        anonymous
                .get("/" + anonymous.get("/swagger-ui.html").expect(302).header("Location"))
                .ok();

        anonymous.get("/actuator/prometheus").expect(401);
        anonymous.get("/swagger-ui/../v1/sets").expect(404);
        assertThat(admin.get("/actuator/prometheus").ok().body())
                .contains("negentropy_sessions_open", "negentropy_index_memory_used_bytes");
    }

    @Test
    void aManagementPortServesMetricsWithoutATokenAndNoData() {
        try (TestService service = TestService.start("management.server.port=0")) {
            Api management = new Api(Integer.parseInt(service.setting("local.management.port")), null);

            management.get("/actuator/prometheus").ok();
            management.get("/v1/sets").expect(401);
            assertThatThrownBy(() -> new Socket("127.0.0.2", management.port()).close())
                    .as("it listens on 127.0.0.1 alone")
                    .isInstanceOf(ConnectException.class);
        }
    }

    @Test
    @ExtendWith(OutputCaptureExtension.class)
    void browsersMayPassTheTokenInTheQueryAndItIsNeverLogged(CapturedOutput output) {
        String query = "?access_token=" + TestService.TOKEN;
        try (TestService service = TestService.start("logging.level.org.springframework.web=debug")) {
            Api browser = service.api().withToken(null);
            String set = "/v1/sets/" + service.api().newSet(List.of());
            try (TestSocket socket =
                            new TestSocket(browser, set + "/socket" + query + "&since=2026-01-01T00:00:00%2B01:00");
                    EventStream feed = new EventStream(browser, set + "/changes" + query)) {
                assertThat(socket.exchange(new byte[] {0x61})).containsExactly(0x61);
                assertThat(feed.next().name()).isEqualTo("ready");
            }
            browser.get(set + query).expect(401);
            assertThatThrownBy(() -> new TestSocket(browser, set + "/socket" + query + "x"))
                    .hasCauseInstanceOf(WebSocketHandshakeException.class);
        } finally {
            LoggingSystem.get(getClass().getClassLoader()).setLogLevel("org.springframework.web", null);
        }
        assertThat(output.getAll()).contains("/socket").doesNotContain(TestService.TOKEN);
    }

    @Test
    void anOperatorsPoliciesRunBeforeAnythingElse() {
        try (TestService service = TestService.start(List.of(OperatorPolicies.class))) {
            service.api().get("/v1/sets", "User-Agent", "unwelcome").problem(403, "forbidden", "127.0.0.1");
            service.api().add("frozen", Items.numbered(0, 1)).problem(403, "forbidden", "frozen");
            service.api().add("other", Items.numbered(0, 1)).ok();
        }
    }

    static class OperatorPolicies {
        @Bean
        AdmissionPolicy noUnwelcomeAgents() {
            return context -> {
                if ("unwelcome".equals(context.metadata().get("user-agent"))) {
                    throw new Refusal(
                            Refusal.Code.FORBIDDEN,
                            "Not from " + context.remoteAddress().getHostAddress());
                }
            };
        }

        @Bean
        WritePolicy frozenSet() {
            return (context, write) -> {
                if (write.equals(new Write.Records("frozen"))) {
                    throw context.denied("That set is frozen");
                }
            };
        }
    }
}
