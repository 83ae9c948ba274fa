package dev.negentropy.web.sets;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.Item;
import dev.negentropy.protocol.Items;
import dev.negentropy.records.Checksum;
import dev.negentropy.records.SetRecord;
import dev.negentropy.records.io.RecordExport;
import dev.negentropy.testing.Api;
import dev.negentropy.testing.EventStream;
import dev.negentropy.testing.Records;
import dev.negentropy.testing.Reply;
import dev.negentropy.testing.TestService;
import java.net.URLEncoder;
import java.net.http.HttpRequest;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;

class KeyedSetTest {

    private final Api api = TestService.shared().api();
    private final String set = Api.newSetName();
    private final String path = "/v1/sets/" + set;

    @BeforeEach
    void create() {
        api.put(path, "{\"keyed\":true}").expect(201);
    }

    @Test
    void anIdIsTheHashThatTheDocsDefine() {
        add("{\"key\":\"é\",\"timestamp\":258,\"payload\":\"v\"}", "{\"key\":\"k\",\"timestamp\":259,\"deleted\":true}")
                .ok();

        assertThat(api.get(path + "/records").each("/records", "/id"))
                .containsExactly(
                        sha256("0000000000000102" + "0002" + "c3a9" + "01" + "76"),
                        sha256("0000000000000103" + "0001" + "6b" + "00"));
        assertThat(api.get(path).text("/bytes")).isEqualTo("84");
    }

    @Test
    void anyOrderOfWritesEndsWithTheGreatestVersionOfEachKey() {
        Random random = new Random(1);
        Map<String, SetRecord> expected = new HashMap<>();
        for (int request = 0; request < 30; request++) {
            List<SetRecord> versions = Stream.generate(() -> Records.version(
                            "k" + random.nextInt(20),
                            random.nextInt(40),
                            random.nextInt(4) == 0 ? null : "v" + random.nextInt(3)))
                    .limit(1 + random.nextInt(12))
                    .toList();
            versions.forEach(version -> expected.merge(
                    version.key(), version, (one, other) -> one.item().compareTo(other.item()) > 0 ? one : other));

            JsonNode counts = api.post(path + "/records", Api.NDJSON, RecordExport.ndjson(versions))
                    .ok()
                    .json();

            assertThat(counts.valueStream().mapToInt(JsonNode::asInt).sum()).isEqualTo(versions.size());
            assertThat(Records.in(api, set)).isEqualTo(Records.byId(expected.values()));
        }
        api.assertIndexHolds(
                set, expected.values().stream().map(SetRecord::item).toList());
        assertThat(api.get(path).text("/checksum"))
                .isEqualTo(Checksum.EMPTY.plus(expected.values()).toHex());
        assertThat(api.get(path).json().get("bytes").asLong())
                .isEqualTo(
                        expected.values().stream().mapToLong(SetRecord::bytes).sum());
    }

    @Test
    void aLosingVersionIsCountedAndIsNoLongerWanted() {
        List<Item> items = Stream.of(4, 5, 6)
                .map(time -> Records.version("k", time, "v").item())
                .toList();
        add(version("k", 5)).is("{\"added\":1,\"duplicates\":0,\"superseded\":0}");

        add(version("k", 4), version("k", 5)).is("{\"added\":0,\"duplicates\":1,\"superseded\":1}");

        api.post(path + "/records/wanted", Api.ids(items)).is(Api.ids(items.subList(2, 3)));
    }

    @Test
    void aTimestampLeftOutIsNowOrJustAfterTheHeldVersion() {
        long now = api.get(path).json().get("time").asLong();
        add(version("ahead", now + 600_000)).ok();

        api.post(path + "/records", Api.CSV, "key,payload\nahead,second\nahead,third\nnew,first\n")
                .ok();

        assertThat(api.get(path + "/keys/ahead").text("/payload")).isEqualTo("third");
        assertThat(api.get(path + "/keys/ahead").text("/timestamp")).isEqualTo("" + (now + 600_002));
        assertThat(api.get(path + "/keys/new").json().get("timestamp").asLong())
                .isBetween(now, api.get(path).json().get("time").asLong());
    }

    static Stream<Arguments> badRecords() {
        return Stream.of(
                Arguments.of(version("é".repeat(513), 1), "key", "1,024"),
                Arguments.of(version("", 1), "key", "1,024"),
                Arguments.of(version("\\ud800", 1), "key", "Unicode"),
                Arguments.of("{\"payload\":\"v\"}", "key", "needs a key"),
                Arguments.of("{\"deleted\":true}", "key", "needs a key"),
                Arguments.of("{\"key\":\"k\"}", "payload", "needs a payload"),
                Arguments.of("{\"key\":\"k\",\"deleted\":true,\"payload\":\"v\"}", "deleted", "no payload"),
                Arguments.of("{\"key\":\"k\",\"deleted\":\"yes\"}", "deleted", "true or false"),
                Arguments.of(
                        "{\"key\":\"k\",\"timestamp\":1,\"payload\":\"v\",\"id\":\"" + Items.id(1) + "\"}",
                        "id",
                        "derived"),
                Arguments.of(version("k", System.currentTimeMillis() + 3_600_000), "timestamp", "15 minutes"),
                Arguments.of(version("k", Item.MAX_TIMESTAMP), "timestamp", "15 minutes"));
    }

    @ParameterizedTest(name = "{index}: {2}")
    @MethodSource("badRecords")
    void aBadRecordAfterAFullBatchIsNamedAndNothingIsStored(String record, String field, String cause) {
        add(version("k0", 1)).ok();
        String good =
                IntStream.range(0, 2001).mapToObj(n -> version("k" + n, 2)).collect(Collectors.joining("\n"));

        assertThat(add(good, record)
                        .problem(400, "invalid_record", "Line 2002", cause)
                        .text("/field"))
                .isEqualTo(field);

        assertThat(Records.in(api, set).values()).containsExactly(Records.version("k0", 1, "v"));
    }

    @Test
    void kindsDoNotMix() {
        String plain = "/v1/sets/" + api.newSet(Items.numbered(0, 1));
        add(version("k", 1)).ok();
        String ids = Api.ids(List.of(Records.version("k", 1, "v").item()));

        api.put(plain, "{\"keyed\":true}").problem(409, "conflict", "cannot change its kind");
        api.put(path, "{\"keyed\":false}").problem(409, "conflict");
        api.post(plain + "/records", Api.NDJSON, version("k", 1)).problem(400, "invalid_record", "not keyed");
        api.get(plain + "/keys/k").problem(400, "invalid_request", "not keyed");
        api.put(plain + "/keys/k", "{\"payload\":\"v\"}").problem(400, "invalid_request", "not keyed");
        api.post(path + "/records/delete", ids).problem(400, "invalid_request", "cannot delete by id");
        api.post(path + "/records/replace", ids.replace("ids", "delete"))
                .problem(400, "invalid_request", "cannot delete by id");
    }

    @Test
    void aFullSetStillTakesEditsThatFitAndDeletions() {
        api.put(path, "{\"quotaBytes\":44}").ok();
        api.put(path + "/keys/k", "{\"payload\":\"abc\"}").ok();

        api.put(path + "/keys/k", "{\"payload\":\"xyz\"}").ok();
        api.put(path + "/keys/k", "{\"payload\":\"wxyz\"}").problem(413, "quota_exceeded");
        assertThat(api.get(path + "/keys/k").text("/payload")).isEqualTo("xyz");
        api.delete(path + "/keys/k").ok();
    }

    @Test
    void ofWritersWithTheSameTagOnlyOneSucceeds() {
        put("If-Match", "*").problem(412, "precondition_failed", "absent");
        String tag = put("If-None-Match", "*").ok().header("ETag");
        put("If-None-Match", "*").problem(412, "precondition_failed");
        assertThat(tag)
                .isEqualTo('"' + api.get(path + "/keys/k").text("/id") + '"')
                .isEqualTo(api.get(path + "/keys/k").header("ETag"));

        List<CompletableFuture<Reply>> writers = Stream.generate(
                        () -> CompletableFuture.supplyAsync(() -> put("If-Match", tag)))
                .limit(4)
                .toList();

        assertThat(writers.stream().map(writer -> writer.join().status()))
                .containsExactlyInAnyOrder(200, 412, 412, 412);
        api.send(api.request(path + "/keys/k", "If-Match", tag).DELETE()).expect(412);
        api.delete(path + "/keys/k").ok();
        api.get(path + "/keys/k").problem(404, "not_found");
        put("If-None-Match", "*").ok();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {"todo/17", "a b+c;d=e?f#g%", "=SUM(A1)", "Zoë 🙂", "line\nbreak\0end", "' OR 1=1", "a.json", " "
            })
    void aKeyIsTextInUrlsAndInCsv(String key) {
        String encoded = URLEncoder.encode(key, UTF_8).replace("+", "%20");
        api.put(path + "/keys/" + encoded, "{\"payload\":\"\"}").ok();
        api.delete(path + "/keys/" + encoded + "2").ok();
        String copy = Api.newSetName();
        api.put("/v1/sets/" + copy, "{\"keyed\":true}").expect(201);

        String csv = api.get(path + "/records", "Accept", Api.CSV).body();
        api.post("/v1/sets/" + copy + "/records", Api.CSV, csv).ok();

        assertThat(csv).doesNotContain(",=");
        assertThat(api.get(path + "/keys/" + encoded).text("/key")).isEqualTo(key);
        assertThat(api.get(path + "/keys?prefix=" + encoded).each("/records", "/key"))
                .containsExactly(key);
        assertThat(Records.in(api, copy)).hasSize(2).isEqualTo(Records.in(api, set));
    }

    @Test
    void aKeyInAUrlIsNeverTakenForAnother() {
        api.put(path + "/keys/a;b", "{\"payload\":\"v\"}").problem(400, "invalid_request", "semicolon");
        api.delete(path + "/keys/%FF").problem(400, "invalid_request", "UTF-8");
        api.delete(path + "/keys/" + "k".repeat(1025)).problem(400, "invalid_request", "1,024");
        api.put(path + "/keys/a", "{\"key\":\"b\",\"payload\":\"v\"}").problem(400, "invalid_record", "another key");
        api.put(path + "/keys/" + "%C3%A9".repeat(512), "{\"payload\":\"v\"}").ok();
    }

    @Test
    void keysAreListedInPagesByPrefix() {
        Stream.of("b/2", "a", "b/1", "b/é", "b/3", "b0")
                .forEach(key -> add(version(key, 1)).ok());
        api.delete(path + "/keys/b%2F2").ok();

        Reply first = api.get(path + "/keys?prefix=b/&limit=2");
        Reply second = api.get(path + "/keys?prefix=b/&limit=2&after=" + first.text("/next"));

        assertThat(first.each("/records", "/key")).containsExactly("b/1", "b/3");
        assertThat(second.each("/records", "/key")).containsExactly("b/é");
        assertThat(second.json().has("next")).isFalse();
    }

    @Test
    void theFeedAndADiffNameKeysAndDeletions() {
        add(version("k", 1)).ok();
        try (EventStream feed = new EventStream(api, path + "/changes")) {
            feed.next();
            api.delete(path + "/keys/k").ok();

            assertThat(feed.take(2))
                    .extracting(event ->
                            event.name() + " " + event.data().get("key").asString() + " "
                                    + event.data().has("deleted"))
                    .containsExactly("added k true", "deleted k false");
        }
        Reply diff = api.post(path + "/diff", Api.NDJSON, version("k", 1)).ok();
        assertThat(diff.text("/onlyInSet/0/deleted") + diff.text("/onlyInOther/0/key"))
                .isEqualTo("truek");
    }

    private Reply put(String header, String value) {
        return api.send(api.request(path + "/keys/k", "Content-Type", Api.JSON, header, value)
                .PUT(HttpRequest.BodyPublishers.ofString("{\"payload\":\"v\"}")));
    }

    private Reply add(String... records) {
        return api.post(path + "/records", Api.NDJSON, String.join("\n", records));
    }

    private static String version(String key, long timestamp) {
        return "{\"key\":\"%s\",\"timestamp\":%s,\"payload\":\"v\"}".formatted(key, Long.toUnsignedString(timestamp));
    }

    private static String sha256(String hex) {
        return Id.sha256(HexFormat.of().parseHex(hex)).toHex();
    }
}
