package dev.negentropy.nostr;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.negentropy.access.Visibility;
import dev.negentropy.testing.Author;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

class SearchTest {

    private final Author alice = Author.create();

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            Best Nostr apps!          | APPS nostr             | true
            Best Nostr apps!          | nostr clients          | false
            concatenate               | cat                    | false
            Die Straße                | STRASSE                | true
            ΟΔΟΣ                      | οδος                   | true
            İstanbul                  | istanbul               | true
            ПРИВЕТ, мир               | привет                 | true
            cafe\u0301                | CAFÉ                   | true
            ｎｏｓｔｒ                   | Nostr                  | true
            今日は東京タワーに行きました     | 東京タワー               | true
            今日は東京タワーに行きました     | 京都                    | false
            我的猫很好                  | 猫                     | true
            我喜欢Nostr协议             | nostr 协议              | true
            ฉันชอบกินข้าวผัด              | ข้าวผัด                  | true
            서울에서 만나요              | 서울                    | true
            हिन्दी भाषा                 | हिन्दी                   | true
            हिन्दी भाषा                 | ह                      | false
            pizza🍕time               | 🍕                     | true
            apples and pears          | apples & !pears:*      | true
            apples                    | apples OR pears        | false
            apples                    | %                      | false
            it's 100%                 | '100%'); --            | true
            apples                    | apples language:en     | true
            see https://a.example/x   | https://a.example      | true
            see https://a.example/x   | https://b.example      | false
            hello                     | hello nostr:npub1abc   | false
            """)
    void findsWholeWordsInAnyCaseAndScript(String content, String query, boolean found) {
        assertThat(Search.parse(query).orElseThrow().matches(alice.event(1, 1, content)))
                .isEqualTo(found);
    }

    @Test
    void aProfileIsFoundByItsValues() {
        Event profile = alice.event(1, Kinds.PROFILE, "{\"name\":\"\\u732b\",\"about\":\"one\\ntwo\"}");

        assertThat(Stream.of("猫", "two", "name")
                        .map(query -> Search.parse(query).orElseThrow().matches(profile)))
                .containsExactly(true, true, false);
    }

    @Test
    void aBlankQueryIsNoSearchAndALongOneIsRefused() {
        assertThat(Stream.of("", " ", "include:spam").map(Search::parse)).allMatch(Optional::isEmpty);
        assertThatThrownBy(() -> Search.parse("x".repeat(1001))).hasMessageContaining("1000");
    }

    @Test
    void theStoredHashOfAWordNeverChanges() {
        assertThat(Search.termsOf(alice.event(1, 1, "ABC abc"))).containsExactly(0xba7816bf8f01cfeaL);
    }

    @Test
    void aRuleCannotSearch() {
        JsonNode json = JsonMapper.shared().readTree("{\"search\":\"x\"}");

        assertThatThrownBy(() -> FilterJson.read(json)).hasMessageContaining("search");
        assertThatThrownBy(() -> new Visibility.Restriction(List.of(FilterJson.readQuery(json)), List.of()))
                .isInstanceOf(IllegalArgumentException.class);
    }
}
