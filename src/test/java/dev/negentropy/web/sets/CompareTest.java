package dev.negentropy.web.sets;

import static org.assertj.core.api.Assertions.assertThat;

import dev.negentropy.index.VectorStorage;
import dev.negentropy.protocol.Item;
import dev.negentropy.protocol.Items;
import dev.negentropy.protocol.Storage;
import dev.negentropy.testing.Api;
import dev.negentropy.testing.Reply;
import dev.negentropy.testing.TestService;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class CompareTest {

    private final Api api = TestService.shared().api();

    @Test
    void aChecksumIsTheSumThatTheDocsDefine() {
        String path = "/v1/sets/" + Api.newSetName();
        api.post(path + "/records", Api.CSV, "timestamp,id,payload\n1,,a\n2," + "ab".repeat(32) + ",\n")
                .ok();

        assertThat(api.get(path).text("/checksum"))
                .isEqualTo("847537464d1c9189f24bb6e1185f93567ce15aa81b5806afb530115d4a0c5bfe");
    }

    @Test
    void aDiffListsWhatOnlyOneSideHasInOrder() {
        String set = api.newSet(Items.numbered(0, 9000));
        List<Item> other = Items.numbered(5000, 16_000);

        for (Reply diff : List.of(
                api.post("/v1/sets/" + set + "/diff", Api.NDJSON, Api.ndjson(other) + Api.ndjson(other)),
                api.post("/v1/sets/" + set + "/diff?with=" + api.newSet(other), ""))) {
            assertThat(diff.ok().each("/onlyInSet", "/timestamp")).isEqualTo(numbers(0, 5000));
            assertThat(diff.each("/onlyInOther", "/timestamp")).isEqualTo(numbers(9000, 16_000));
        }
    }

    @Test
    void aDiffSeesAnotherTimestampOrPayloadUnderTheSameId() {
        String set = "/v1/sets/" + Api.newSetName();
        String rows = "timestamp,id,payload\n%s," + Items.id(1) + ",moved\n2," + Items.id(2) + ",%s\n3," + Items.id(3)
                + ",%s\n";
        api.post(set + "/records", Api.CSV, rows.formatted(1, "old", "not sent"))
                .ok();

        Reply diff =
                api.post(set + "/diff", Api.CSV, rows.formatted(9, "new", "")).ok();

        assertThat(diff.each("/onlyInSet", "/payload")).containsExactly("moved", "old");
        assertThat(diff.each("/onlyInOther", "/payload")).containsExactly("new", "moved");
    }

    @Test
    void equalSidesHaveNoDifferences() {
        String set = api.newSet(Items.numbered(0, 100));

        api.post("/v1/sets/" + set + "/diff?with=" + set, "").is("{\"onlyInSet\": [], \"onlyInOther\": []}");
    }

    @Test
    void aDiffThatCannotBeWholeIsRefused() {
        String set = api.newSet(Items.numbered(0, 3));
        String diff = "/v1/sets/" + set + "/diff";

        api.post(diff + "?with=absent", "").problem(404, "set_not_found", "absent");
        api.post(diff + "?with=" + set, "[]").problem(400, "invalid_request", "not both");
        api.post(diff, Api.NDJSON, Api.ndjson(Items.numbered(0, 5000)) + "{")
                .problem(400, "invalid_record", "Line 5001");
    }

    @Test
    void bucketsAreEqualSpansOfTime() {
        List<Item> items = Items.numbered(10, 20);
        String path = "/v1/sets/" + api.newSet(items) + "/fingerprints";
        Storage storage = VectorStorage.of(items);

        api.get(path + "?buckets=2").is("""
                {"buckets": [{"since": "10", "until": "14", "count": 5, "fingerprint": "%s"},
                             {"since": "15", "until": "19", "count": 5, "fingerprint": "%s"}]}""".formatted(storage.fingerprint(0, 5), storage.fingerprint(5, 10)));
        assertThat(api.get(path + "?since=0&until=15&buckets=4").each("/buckets", "/count"))
                .containsExactly("0", "0", "2", "4");
        assertThat(api.get(path).each("/buckets", "/since")).isEqualTo(numbers(10, 20));
        assertThat(api.get(path + "?since=0&until=18446744073709551614&buckets=2")
                        .each("/buckets", "/until"))
                .containsExactly("9223372036854775806", "18446744073709551614");
        api.get(path + "?since=50").is("{\"buckets\": []}");
        api.get(path + "?buckets=4097").problem(400, "invalid_request", "buckets");
    }

    private static List<String> numbers(int from, int to) {
        return IntStream.range(from, to).mapToObj(Integer::toString).toList();
    }
}
