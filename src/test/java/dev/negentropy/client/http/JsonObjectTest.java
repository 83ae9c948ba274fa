package dev.negentropy.client.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.net.ProtocolException;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import tools.jackson.databind.json.JsonMapper;

class JsonObjectTest {

    @Property(tries = 300, seed = "1")
    void readsAndWritesTextAsJacksonDoes(@ForAll String text) throws ProtocolException {
        String wellFormed = new String(text.getBytes(UTF_8), UTF_8);
        byte[] written = JsonMapper.shared()
                .writerWithDefaultPrettyPrinter()
                .writeValueAsBytes(Map.of(
                        "text", wellFormed, "other", Arrays.asList(-1.5e30, true, false, null, Map.of(), List.of())));

        assertThat(JsonObject.parse(written).text("text")).isEqualTo(wellFormed);
        assertThat(JsonMapper.shared().readTree(JsonObject.quote(wellFormed)).asString())
                .isEqualTo(wellFormed);
    }

    @Example
    void everyPrefixOfADocumentIsRefused() throws ProtocolException {
        byte[] whole = "{\"a\":[{\"b\":\"\\u00e9\\/\"}],\"c\":12}".getBytes(UTF_8);

        for (int length = 0; length < whole.length; length++) {
            byte[] prefix = Arrays.copyOf(whole, length);
            assertThatThrownBy(() -> JsonObject.parse(prefix)).isInstanceOf(ProtocolException.class);
        }
        assertThat(JsonObject.parse(whole).objects("a").get(0).text("b")).isEqualTo("é/");
    }
}
