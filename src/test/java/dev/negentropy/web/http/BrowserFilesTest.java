package dev.negentropy.web.http;

import static org.assertj.core.api.Assertions.assertThat;

import dev.negentropy.testing.Api;
import dev.negentropy.testing.Reply;
import dev.negentropy.testing.TestService;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class BrowserFilesTest {

    private static final String MODULE = "/client/negentropy.js";

    private final Api anonymous = TestService.shared().api().withToken(null);

    @ParameterizedTest
    @CsvSource({
        "/console/, console/index.html, text/html;charset=UTF-8",
        "/console/console.css, console/console.css, text/css;charset=UTF-8",
        "/console/icon.svg, console/icon.svg, image/svg+xml",
        "/console/views/sets.js, console/views/sets.js, text/javascript;charset=UTF-8",
        "/client/negentropy.js, client/negentropy.js, text/javascript;charset=UTF-8"
    })
    void servesEachFileWithoutATokenUnderAStrictPolicy(String path, String source, String type) throws IOException {
        Reply reply = anonymous.get(path).ok();

        assertThat(reply.body()).isEqualTo(Files.readString(Path.of("src/main/resources/static", source)));
        assertThat(reply.header("Content-Type")).isEqualTo(type);
        assertThat(reply.header("X-Content-Type-Options")).isEqualTo("nosniff");
        assertThat(reply.header("Content-Security-Policy"))
                .contains("default-src 'none'", "script-src 'self';", "style-src 'self';", "frame-ancestors 'none'")
                .doesNotContain("unsafe");
    }

    @Test
    void sendsAFileAgainOnlyIfItDiffersFromTheBrowsersCopy() {
        Reply first = anonymous.get(MODULE).ok();
        String anotherTag = anonymous.get("/console/").ok().header("ETag");

        assertThat(first.header("Cache-Control")).isEqualTo("no-cache");
        anonymous.get(MODULE, "If-None-Match", first.header("ETag")).expect(304);
        anonymous.get(MODULE, "If-None-Match", anotherTag).ok();
    }

    @Test
    void pagesOfOtherOriginsMayImportTheModule() {
        Reply reply = anonymous.get(MODULE, "Origin", "https://app.example").ok();

        assertThat(reply.response().headers().allValues("Access-Control-Allow-Origin"))
                .containsExactly("*");
    }

    @Test
    void theRootIsAPageForBrowsersAndTheRelaysDescriptionForOthers() {
        Reply page = anonymous
                .get("/", "Accept", "text/html,application/xhtml+xml,*/*;q=0.8")
                .ok();

        assertThat(page.body()).contains("href=\"console/\"", "href=\"swagger-ui.html\"");
        assertThat(page.header("Vary")).isEqualTo("Accept");
        for (String accepted : List.of("*/*", "application/nostr+json", "text/html, application/nostr+json")) {
            Reply description = anonymous.get("/", "Accept", accepted).ok();
            assertThat(description.each("/supported_nips", "")).contains("11");
            assertThat(description.header("Vary")).isEqualTo("Accept");
        }
    }

    @Test
    void theConsolesAddressWorksWithoutItsSlash() {
        assertThat(anonymous.get("/console").expect(302).header("Location")).isEqualTo("console/");
    }

    @ParameterizedTest
    @ValueSource(strings = {"/console/missing.js", "/client/", "/console/../../application.yml"})
    void servesNothingElse(String path) {
        anonymous.get(path).problem(404, "not_found");
    }
}
