package dev.negentropy.web.sets;

import static org.assertj.core.api.Assertions.assertThat;

import dev.negentropy.index.LiveIndex;
import dev.negentropy.protocol.Item;
import dev.negentropy.protocol.Items;
import dev.negentropy.protocol.Storage;
import dev.negentropy.testing.Api;
import dev.negentropy.testing.Reply;
import dev.negentropy.testing.TestDatabase;
import dev.negentropy.testing.TestService;
import java.net.http.HttpRequest;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SetRoutesTest {

    private final Api api = TestService.shared().api();
    private final String set = Api.newSetName();
    private final String path = "/v1/sets/" + set;

    @Test
    void aSetIsCreatedOnceAndStartsEmpty() {
        api.send(api.request(path).PUT(HttpRequest.BodyPublishers.noBody())).expect(201);

        api.put(path, "{}").is("""
                {"name": "%s", "size": 0, "bytes": 0, "fingerprint": "%s", "checksum": "%s"}""".formatted(set, "7f9c9e31ac8256ca2f258583df262dbc", "0".repeat(64)));
    }

    @Test
    void itsFingerprintIsTheProtocolsAfterAnyWrites() {
        api.add(set, Items.numbered(0, 5000)).ok();
        api.remove(set, Items.numbered(100, 2500)).is("{\"deleted\": 2400}");

        Storage expected = LiveIndex.empty().with(Items.numbered(0, 100)).with(Items.numbered(2500, 5000));
        Reply summary = api.get(path);
        assertThat(Stream.of("/size", "/bytes", "/fingerprint").map(summary::text))
                .containsExactly("2600", "104000", expected.fingerprint(0, 2600).toHex());
    }

    @Test
    void itsChecksumFollowsItsContentsAndNotHowTheyCameAbout() {
        Item moved = new Item(9, Items.id(1));
        String direct = "/v1/sets/" + api.newSet(Items.numbered(0, 2));
        api.add(set, List.of(new Item(0, Items.id(0)), moved)).ok();
        assertThat(api.get(path).text("/fingerprint")).isEqualTo(api.get(direct).text("/fingerprint"));
        assertThat(api.get(path).text("/checksum")).isNotEqualTo(api.get(direct).text("/checksum"));

        api.remove(set, List.of(moved)).ok();
        api.add(set, Items.numbered(1, 2)).ok();

        assertThat(api.get(path).text("/checksum")).isEqualTo(api.get(direct).text("/checksum"));
    }

    @Test
    void setsAreListedInPagesByName() {
        List<String> names = Stream.of("-B", "-a", "-a.1", "-a:2", "-b")
                .map(suffix -> set + suffix)
                .toList();
        names.forEach(name -> api.put("/v1/sets/" + name, "{}").expect(201));

        Reply first = api.get("/v1/sets?limit=3&after=" + set).ok();
        Reply second = api.get("/v1/sets?limit=2&after=" + first.text("/next")).ok();

        assertThat(first.each("/sets", "/name")).isEqualTo(names.subList(0, 3));
        assertThat(second.each("/sets", "/name")).isEqualTo(names.subList(3, 5));
        api.get("/v1/sets?after=zzzz").is("{\"sets\": []}");
    }

    @Test
    void removingASetLeavesNothingOfIt() {
        api.add(set, Items.numbered(0, 10)).ok();
        api.assertIndexHolds(set, Items.numbered(0, 10));
        TestDatabase database = TestService.shared().database();
        String id =
                database.sql("SELECT id FROM sets WHERE name = '" + set + "'").get(0);

        api.delete(path).expect(204);

        api.get(path).problem(404, "set_not_found", set);
        api.delete(path).problem(404, "set_not_found");
        assertThat(database.sql(
                        "SELECT 1 FROM records WHERE set_id = %1$s UNION SELECT 1 FROM set_changes WHERE set_id = %1$s"
                                .formatted(id)))
                .isEmpty();
        api.add(set, Items.numbered(20, 30)).ok();
        api.assertIndexHolds(set, Items.numbered(20, 30));
    }

    @Test
    void aQuotaMayBeReachedButNotPassed() {
        api.put(path, "{\"quotaBytes\": 85}").expect(201);
        api.post(path + "/records", "[{\"payload\":\"ab\"}]").ok();

        api.post(path + "/records", "[{\"payload\":\"cdef\"}]").problem(413, "quota_exceeded", "85", "quotaBytes");
        api.post(path + "/records", "[{\"payload\":\"cde\"},{\"payload\":\"ab\"}]")
                .is("{\"added\":1,\"duplicates\":1}");
        assertThat(api.get(path).text("/bytes")).isEqualTo("85");
    }

    @Test
    void aSetOverItsQuotaStillTakesDuplicatesAndDeletes() {
        api.add(set, Items.numbered(0, 3)).ok();
        api.put(path, "{\"quotaBytes\": 0}").ok();

        api.add(set, Items.numbered(0, 3)).is("{\"added\":0,\"duplicates\":3}");
        api.remove(set, Items.numbered(0, 1)).is("{\"deleted\":1}");
    }

    @Test
    void aQuotaStaysUntilItIsSetToNull() {
        api.put(path, "{\"quotaBytes\": 10}").expect(201);

        assertThat(api.put(path, "{}").text("/quotaBytes")).isEqualTo("10");
        assertThat(api.put(path, "{\"quotaBytes\": null}").ok().json().has("quotaBytes"))
                .isFalse();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            {"quotaBytes": -1}                 | whole number
            {"quotaBytes": 1.5}                | whole number
            {"quotaBytes": "lots"}             | whole number
            {"quotaBytes": 1e30}               | whole number
            {"quota": 1}                       | "quota" is not one of
            {"quotaBytes": 1, "quotaBytes": 2} | Duplicate
            {"quotaBytes":                     | not valid
            {} {}                              | one JSON object
            [1]                                | one JSON object
            """)
    void badSettingsAreRefusedAndCreateNothing(String body, String cause) {
        api.put(path, body).problem(400, "invalid_request", cause);
        api.get(path).expect(404);
    }

    @Test
    void namesAreChecked() {
        api.put("/v1/sets/" + "n".repeat(128), "{}").expect(201);

        for (String name : List.of("n".repeat(129), "-a", "a%20b", "a%2Fb", "a%00", "a%0Ab", "%C3%A9", "a'--")) {
            api.put("/v1/sets/" + name, "{}").problem(400, "invalid_request", "A set's name");
        }
        api.delete("/v1/sets/" + "n".repeat(128) + ";x").problem(400, "invalid_request", "semicolon");
    }

    @Test
    void whatTheFrameworkRejectsIsAProblemToo() {
        api.get("/v1/nothing").problem(404, "not_found");
        api.post(path, "{}").problem(405, "method_not_allowed", "PUT");
        api.get("/v1/sets", "Accept", "image/png").problem(406, "not_acceptable", "application/json");
        api.get("/v1/sets?limit=many").problem(400, "invalid_request", "limit");
        api.get("/v1/sets?limit=1001").problem(400, "invalid_request", "from 1 to 1000");
        api.post("/v1/sessions", "application/x-www-form-urlencoded", "{}")
                .problem(415, "unsupported_media_type", "application/json");
        api.post("/v1/sessions", " ".repeat(300_000) + "{}").problem(413, "too_large");
    }
}
