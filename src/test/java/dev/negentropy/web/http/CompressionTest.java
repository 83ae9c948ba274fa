package dev.negentropy.web.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.negentropy.protocol.Item;
import dev.negentropy.protocol.Items;
import dev.negentropy.testing.Api;
import dev.negentropy.testing.EventStream;
import dev.negentropy.testing.Reply;
import dev.negentropy.testing.TestService;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.net.http.HttpRequest;
import java.util.Arrays;
import java.util.List;
import java.util.zip.GZIPInputStream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;

class CompressionTest {

    private static final List<Item> ITEMS = Items.numbered(0, 5000);

    private final Api api = TestService.shared().api();

    @Test
    void theDescriptionOfASetSaysThatRequestsMayBeCompressedEvenIfItIsAbsent() {
        assertThat(api.get("/v1/sets/" + api.newSet(List.of())).ok().header("Accept-Encoding"))
                .isEqualTo("gzip");
        assertThat(api.get("/v1/sets/absent").expect(404).header("Accept-Encoding"))
                .isEqualTo("gzip");
    }

    @Test
    void everyRouteThatTakesRecordsOrIdsTakesGzip() throws IOException {
        String set = "/v1/sets/" + Api.newSetName();
        String keyed = "/v1/sets/" + Api.newSetName();
        api.put(keyed, "{\"keyed\":true}").expect(201);
        String ids = Api.ids(ITEMS);

        send("POST", set + "/records", Api.NDJSON, gzip(Api.ndjson(ITEMS))).is("{\"added\":5000,\"duplicates\":0}");
        assertThat(send("POST", set + "/records/fetch", Api.JSON, gzip(ids)).each("/records", "/id"))
                .hasSize(5000);
        send("POST", set + "/records/existing", Api.JSON, gzip(ids)).is(ids);
        send("POST", set + "/records/wanted", Api.JSON, gzip(ids)).is("{\"ids\":[]}");
        send("POST", set + "/diff", Api.NDJSON, gzip(Api.ndjson(ITEMS))).is("{\"onlyInSet\":[],\"onlyInOther\":[]}");
        send("POST", set + "/records/delete", Api.JSON, gzip(ids)).is("{\"deleted\":5000}");
        assertThat(send("POST", set + "/records/replace", Api.JSON, gzip("{\"add\":[{\"payload\":\"a\"}]}"))
                        .ok()
                        .text("/added"))
                .isEqualTo("1");
        assertThat(send("PUT", keyed + "/keys/k", Api.JSON, gzip("{\"payload\":\"a\"}"))
                        .ok()
                        .text("/added"))
                .isEqualTo("1");
    }

    @Test
    void aListOfIdsMustBeWholeAndWithinTheLimitOnceInflated() throws IOException {
        String delete = "/v1/sets/" + api.newSet(List.of()) + "/records/delete";

        send("POST", delete, Api.JSON, Arrays.copyOf(gzip(Api.ids(ITEMS)), 1000))
                .problem(400, "invalid_request", "cut short");
        send("POST", delete, Api.JSON, gzip(" ".repeat((64 << 20) + 1)))
                .problem(413, "too_large", "once inflated", "negentropy.limits.request-body");
    }

    @Test
    void pagesExportsAndLookupsAreCompressedOnlyForAClientThatAsks() throws IOException {
        String records = "/v1/sets/" + api.newSet(ITEMS) + "/records";
        for (HttpRequest.Builder request : List.of(
                api.request(records),
                api.request(records, "Accept", Api.NDJSON),
                api.request(records, "Accept", Api.CSV),
                api.request(records + "/fetch", "Content-Type", Api.JSON)
                        .POST(HttpRequest.BodyPublishers.ofString(Api.ids(ITEMS))))) {
            Reply plain = api.send(request).ok();
            Reply compressed =
                    api.send(request.header("Accept-Encoding", "gzip")).ok();

            assertThat(plain.header("Content-Encoding")).isNull();
            assertThat(compressed.header("Content-Encoding")).isEqualTo("gzip");
            assertThat(compressed.header("Vary")).isEqualTo("Accept-Encoding");
            assertThat(new GZIPInputStream(
                            new ByteArrayInputStream(compressed.response().body())))
                    .hasBinaryContent(plain.response().body());
        }
    }

    @Test
    void aFeedIsNeverCompressed() {
        try (EventStream feed =
                new EventStream(api, "/v1/sets/" + api.newSet(List.of()) + "/changes", "Accept-Encoding", "gzip")) {
            assertThat(feed.next().name()).isEqualTo("ready");
        }
    }

    private Reply send(String method, String path, String type, byte[] body) {
        return api.send(api.request(path, "Content-Type", type, "Content-Encoding", "gzip")
                .method(method, HttpRequest.BodyPublishers.ofByteArray(body)));
    }

    private static byte[] gzip(String text) throws IOException {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (OutputStream out = new GZIPOutputStream(bytes)) {
            out.write(text.getBytes(UTF_8));
        }
        return bytes.toByteArray();
    }
}
