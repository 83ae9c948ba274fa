package dev.negentropy.web.sets;

import static org.assertj.core.api.Assertions.assertThat;

import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.Item;
import dev.negentropy.protocol.Items;
import dev.negentropy.testing.Api;
import dev.negentropy.testing.Reply;
import dev.negentropy.testing.TestService;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.json.JsonMapper;

class ReadRecordsTest {

    private final Api api = TestService.shared().api();

    @Test
    void pagesAndExportsHoldEveryRecordOnceInUnsignedOrder() {
        List<Item> items = new ArrayList<>(Items.random(new Random(5), 4500));
        items.addAll(List.of(
                new Item(0, Id.ZERO),
                new Item(Long.MIN_VALUE, Items.id(1)),
                new Item(Item.MAX_TIMESTAMP, Items.id(2))));
        String records = "/v1/sets/" + api.newSet(items) + "/records";
        List<String> expected = hex(items.stream().sorted().toList());

        assertThat(allPages(records + "?limit=700")).isEqualTo(expected);
        assertThat(exported(records)).isEqualTo(expected);
        assertThat(exported(records + "?limit=2001")).isEqualTo(expected.subList(0, 2001));
    }

    @Test
    void sinceAndUntilAreInclusive() {
        String records = "/v1/sets/" + api.newSet(Items.numbered(0, 20)) + "/records?since=5&until=9";

        assertThat(allPages(records + "&limit=2")).isEqualTo(hex(Items.numbered(5, 10)));
        assertThat(exported(records + "&after=1:" + Items.id(1))).isEqualTo(hex(Items.numbered(5, 10)));
        assertThat(exported(records + "&after=9:" + Items.id(9))).isEmpty();
    }

    @Test
    void largePayloadsShortenPagesButLoseNothing() {
        String records = "/v1/sets/" + Api.newSetName() + "/records";
        List<Item> items = Items.numbered(0, 9);
        api.post(
                        records,
                        Api.CSV,
                        items.stream()
                                .map(item -> item.timestamp() + "," + item.id() + "," + "x".repeat(400_000))
                                .collect(Collectors.joining("\n", "timestamp,id,payload\n", "")))
                .ok();

        assertThat(api.get(records).each("/records", "/id")).hasSize(3);
        assertThat(allPages(records + "?limit=100")).isEqualTo(hex(items));
        assertThat(exported(records)).isEqualTo(hex(items));
        assertThat(api.post(records + "/fetch", Api.ids(items)).each("/records", "/id"))
                .isEqualTo(hex(items));
    }

    @ParameterizedTest
    @ValueSource(strings = {Api.NDJSON, Api.CSV})
    void anExportLoadsBackToTheSameRecords(String type) {
        String original = "/v1/sets/" + api.newSet(Items.numbered(0, 2500)) + "/records";
        String copy = "/v1/sets/" + Api.newSetName() + "/records";
        api.post(original, """
                [{"payload": "=1+1"}, {"payload": " @a"}, {"payload": "a,\\"b\\"\\r\\n"}, {"payload": "#x"}, {"payloadBase64": "+AA="}]""").ok();

        Reply export = api.get(original, "Accept", type).ok();
        api.post(copy, export.header("Content-Type"), export.body()).ok();

        assertThat(api.get(copy + "?limit=9000").json())
                .isEqualTo(api.get(original + "?limit=9000").json());
    }

    @Test
    void noCellOfACsvExportIsAFormula() {
        String records = "/v1/sets/" + Api.newSetName() + "/records";
        api.post(
                        records,
                        "[{\"payload\": \"=1+1\"}, {\"payload\": \"-2\"}, {\"payload\": \"@a\"}, {\"payloadBase64\": \"+AA=\"}]")
                .ok();

        assertThat(api.get(records, "Accept", Api.CSV).body()).hasLineCount(5).doesNotContainPattern(",\"?[=+@-]");
    }

    @Test
    void idsAreLookedUpOnceEachInTheOrderAsked() {
        String records = "/v1/sets/" + api.newSet(Items.numbered(0, 6000)) + "/records";
        List<Item> asked = new ArrayList<>(Items.numbered(1000, 8000));
        Collections.shuffle(asked, new Random(3));
        List<String> present =
                hex(asked.stream().filter(item -> item.timestamp() < 6000).toList());
        asked.addAll(List.copyOf(asked));

        assertThat(api.post(records + "/fetch", Api.ids(asked)).each("/records", "/id"))
                .isEqualTo(present);
        assertThat(api.post(records + "/existing", Api.ids(asked)).each("/ids", ""))
                .isEqualTo(present);
        api.post(records + "/delete", Api.ids(asked)).is("{\"deleted\": 5000}");
        api.post(records + "/existing", Api.ids(asked)).is("{\"ids\": []}");
        api.post(records + "/fetch", "{\"ids\": []}").is("{\"records\": []}");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "",
                "[]",
                "{}",
                "{\"ids\": \"a\"}",
                "{\"ids\": [%s, 1]}",
                "{\"ids\": [%s, null]}",
                "{\"ids\": [%s",
                "{\"ids\": [%s], \"all\": true}"
            })
    void aBadListOfIdsDeletesNothing(String template) {
        String set = api.newSet(Items.numbered(0, 1));

        api.post("/v1/sets/" + set + "/records/delete", template.replace("%s", "\"" + Items.id(0) + "\""))
                .problem(400, "invalid_request");

        api.assertIndexHolds(set, Items.numbered(0, 1));
    }

    @ParameterizedTest
    @CsvSource({
        "since=x, since",
        "until=-1, until",
        "since=2&until=1, since",
        "after=1, after",
        "after=1:ab, after",
        "limit=0, limit"
    })
    void aBadParameterIsNamed(String query, String field) {
        for (String type : List.of(Api.JSON, Api.NDJSON)) {
            assertThat(api.get("/v1/sets/any/records?" + query, "Accept", type)
                            .problem(400, "invalid_request")
                            .text("/field"))
                    .isEqualTo(field);
        }
    }

    @Test
    void aMissingSetIsNeverTakenForAnEmptyOne() {
        String set = "/v1/sets/" + Api.newSetName();

        Stream.of(
                        api.get(set + "/records"),
                        api.get(set + "/records", "Accept", Api.NDJSON),
                        api.get(set + "/records", "Accept", Api.CSV),
                        api.get(set + "/fingerprints"),
                        api.get(set + "/changes"),
                        api.post(set + "/records/fetch", "{\"ids\":[]}"),
                        api.post(set + "/records/existing", "{\"ids\":[]}"),
                        api.post(set + "/records/delete", "{\"ids\":[]}"),
                        api.post(set + "/diff", "[]"),
                        api.post(set + "/reconcile", "text/plain", "6100000200"))
                .forEach(reply -> reply.problem(404, "set_not_found"));
    }

    private List<String> allPages(String path) {
        List<String> ids = new ArrayList<>();
        for (Reply page = api.get(path); ; page = api.get(path + "&after=" + page.text("/next"))) {
            ids.addAll(page.ok().each("/records", "/id"));
            if (!page.json().has("next")) {
                return ids;
            }
        }
    }

    private List<String> exported(String path) {
        Reply export = api.get(path, "Accept", Api.NDJSON).ok();
        assertThat(export.header("Content-Type")).isEqualTo(Api.NDJSON);
        return export.body()
                .lines()
                .map(line -> JsonMapper.shared().readTree(line).get("id").asString())
                .toList();
    }

    private static List<String> hex(List<Item> items) {
        return items.stream().map(item -> item.id().toHex()).toList();
    }
}
