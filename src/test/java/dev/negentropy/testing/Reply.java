package dev.negentropy.testing;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.net.http.HttpResponse;
import java.util.List;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** An HTTP answer, with the assertions that most tests make of one. */
public record Reply(HttpResponse<byte[]> response) {

    public int status() {
        return response.statusCode();
    }

    public String header(String name) {
        return response.headers().firstValue(name).orElse(null);
    }

    public String body() {
        return new String(response.body(), UTF_8);
    }

    public JsonNode json() {
        return JsonMapper.shared().readTree(response.body());
    }

    public String text(String pointer) {
        return json().requiredAt(pointer).asString();
    }

    /** Returns what a pointer picks from each entry of a list. */
    public List<String> each(String list, String pointer) {
        return json().requiredAt(list)
                .valueStream()
                .map(entry -> entry.at(pointer).asString(null))
                .toList();
    }

    public Reply ok() {
        return expect(200);
    }

    public Reply expect(int status) {
        assertThat(status()).as(() -> response.request() + " gave " + body()).isEqualTo(status);
        return this;
    }

    public Reply is(String json) {
        assertThat(ok().json()).isEqualTo(JsonMapper.shared().readTree(json));
        return this;
    }

    public Reply problem(int status, String code, String... inDetail) {
        expect(status);
        assertThat(header("Content-Type")).isEqualTo("application/problem+json");
        assertThat(text("/code")).as(this::body).isEqualTo(code);
        for (String part : inDetail) {
            assertThat(text("/detail")).contains(part);
        }
        return this;
    }
}
