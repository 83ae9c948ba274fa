package dev.negentropy.web.sets;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.Item;
import dev.negentropy.protocol.Items;
import dev.negentropy.testing.Api;
import dev.negentropy.testing.Reply;
import dev.negentropy.testing.TestService;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;

class AddRecordsTest {

    private static final String ID = "ab".repeat(32);

    private final Api api = TestService.shared().api();
    private final String set = "/v1/sets/" + Api.newSetName();
    private final String records = set + "/records";

    static Stream<Arguments> sameRecords() {
        return Stream.of(
                arguments(Api.JSON, """
                        [{"payload": "a,\\"b\\"\\n\\u0000é😀"},
                         {"timestamp": 18446744073709551614, "id": "%s", "payload": null},
                         {"timestamp": "2025-12-20", "payloadBase64": "/wA="}]""".formatted(ID)),
                arguments(Api.NDJSON, """
                        {"timestamp": "0", "payload": "a,\\"b\\"\\n\\u0000é😀"}\r

                        {"timestamp": "18446744073709551614", "id": "%s"}
                        {"timestamp": "2025-12-20T01:00:00+01:00", "payloadBase64": "/wA="}""".formatted(ID.toUpperCase(Locale.ROOT))),
                arguments(Api.CSV, """
                        \uFEFFPayload, id ,timestamp,payloadBase64\r
                        "a,""b""\n\0é😀",,,\r
                        ,%s,18446744073709551614,\r
                        ,,1766188800000,/wA=\r
                        """.formatted(ID)));
    }

    @ParameterizedTest(name = "{0}")
    @MethodSource("sameRecords")
    void everyFormatGivesTheSameRecords(String type, String body) {
        api.post(records, type, body).is("{\"added\": 3, \"duplicates\": 0}");

        api.get(records)
                .is("""
                {"records": [
                  {"timestamp": "0", "id": "%s", "payload": "a,\\"b\\"\\n\\u0000é😀"},
                  {"timestamp": "1766188800000", "id": "%s", "payloadBase64": "/wA="},
                  {"timestamp": "18446744073709551614", "id": "%s"}]}""".formatted(Id.sha256("a,\"b\"\n\0é😀".getBytes(UTF_8)), Id.sha256(new byte[] {-1, 0}), ID));
        api.post(records, type, body).is("{\"added\": 0, \"duplicates\": 3}");
    }

    @Test
    void aDeclaredCharsetIsHonoured() {
        api.post(records, "text/csv; charset=windows-1252", new byte[] {
                    'p', 'a', 'y', 'l', 'o', 'a', 'd', '\n', (byte) 0x80
                })
                .ok();

        assertThat(api.get(records).text("/records/0/payload")).isEqualTo("€");
    }

    @Test
    void aRecordRepeatedInOneRequestIsADuplicate() {
        api.post(records, Api.CSV, "payload\na\nb\na\n").is("{\"added\": 2, \"duplicates\": 1}");
    }

    @Test
    void aDuplicateOrAConflictAfterThousandsOfNewRecordsIsFoundAsAnEarlyOneIs() {
        api.post(records, Api.NDJSON, Api.ndjson(Items.numbered(5000, 5001))).ok();
        String moved = Api.ndjson(Items.numbered(0, 5000)) + Api.ndjson(List.of(new Item(1, Items.id(5000))));

        api.post(records, Api.NDJSON, moved).problem(409, "record_conflict", "Line 5001", "the timestamp 5000");
        assertThat(api.get(set).text("/size")).isEqualTo("1");

        api.post(records, Api.NDJSON, Api.ndjson(Items.numbered(0, 7000))).is("{\"added\": 6999, \"duplicates\": 1}");
        api.post(set + "/diff", Api.NDJSON, Api.ndjson(Items.numbered(0, 7000)))
                .is("{\"onlyInSet\":[],\"onlyInOther\":[]}");
    }

    @Test
    void aLargeUploadKeepsEmptyMissingAndBinaryPayloadsApart() {
        String body = Api.ndjson(Items.numbered(0, 3000)) + """
                {"timestamp": 3000, "payload": ""}
                {"timestamp": "18446744073709551614", "payloadBase64": "/wCA"}
                """;
        api.post(records, Api.NDJSON, body).is("{\"added\": 3002, \"duplicates\": 0}");

        api.post(records, Api.NDJSON, body).is("{\"added\": 0, \"duplicates\": 3002}");
        assertThat(api.get(records + "?since=2999").body())
                .containsOnlyOnce("\"payload\":\"\"")
                .contains("/wCA");
    }

    @Test
    void repeatsAreFoundHoweverFarApartTheyAreInAFirstLoad() {
        String body = Api.ndjson(Items.numbered(0, 7000)) + Api.ndjson(Items.numbered(1000, 8000));

        api.post(records, Api.NDJSON, body).is("{\"added\": 8000, \"duplicates\": 6000}");
        assertThat(api.get(set).text("/size")).isEqualTo("8000");
    }

    @Test
    void noRecordsStillCreateTheSet() {
        api.post(records, "[]").is("{\"added\": 0, \"duplicates\": 0}");
        api.get(set).ok();
    }

    @Test
    void aStoredRecordCannotBeChanged() {
        api.post(records, Api.CSV, "timestamp,id,payload\n5," + ID + ",a\n").ok();

        Reply conflict = api.post(records, Api.CSV, "timestamp,id,payload\n1,,new\n6," + ID + ",a\n");
        conflict.problem(409, "record_conflict", ID, "Line 3", "the timestamp 5");
        assertThat(conflict.text("/id")).isEqualTo(ID);
        api.post(records, Api.CSV, "timestamp,id,payload\n5," + ID + ",b\n")
                .problem(409, "record_conflict", "another payload");
        api.post(records, Api.CSV, "timestamp,id\n5," + ID + "\n").problem(409, "record_conflict", "another payload");
        assertThat(api.get(records).each("/records", "/payload")).containsExactly("a");
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 9000})
    void twoRecordsOfOneRequestCanConflict(int between) {
        String body = "{\"payload\":\"a\"}\n" + Api.ndjson(Items.numbered(0, between))
                + "{\"payload\":\"a\",\"timestamp\":1}";

        api.post(records, Api.NDJSON, body).problem(409, "record_conflict", "Line " + (between + 2));
        api.get(set).expect(404);
    }

    static Stream<Arguments> badRecords() {
        return Stream.of(
                arguments(Api.JSON, "", 1, "array"),
                arguments(Api.JSON, "{\"payload\":\"a\"}", 1, "array"),
                arguments(Api.JSON, "[{\"payload\":\"a\"},\n{\"payload\":\"b\"}", 2, "not valid"),
                arguments(Api.JSON, "[{\"payload\":\"a\"}]\n[]", 2, "more after"),
                arguments(Api.JSON, "[\n\"a\"]", 2, "must be a JSON object"),
                arguments(Api.NDJSON, "[{\"payload\":\"a\"}]", 1, "must be a JSON object"),
                arguments(Api.NDJSON, "{\"payload\":\"a\"}\n{\"payload\":", 2, "not valid"),
                arguments(Api.NDJSON, "{\"payload\":\"a\"}\n{}", 2, "an id or a payload"),
                arguments(Api.NDJSON, "{\"payload\":\"a\",\"ts\":1}", 1, "\"ts\" is not a field"),
                arguments(Api.NDJSON, "{\"payload\":\"a\",\"payload\":\"b\"}", 1, "given twice"),
                arguments(Api.NDJSON, "{\"payload\":{\"a\":1}}", 1, "payload must be a string"),
                arguments(Api.NDJSON, "{\"payload\":\"\\ud800\"}", 1, "not valid Unicode"),
                arguments(Api.NDJSON, "{\"payload\":\"a\",\"payloadBase64\":\"YQ==\"}", 1, "not both"),
                arguments(Api.NDJSON, "{\"payloadBase64\":\"!\"}", 1, "Base64"),
                arguments(Api.NDJSON, "{\"id\":\"abc\"}", 1, "64 hex digits"),
                arguments(Api.NDJSON, "{\"id\":\"" + "zz".repeat(32) + "\"}", 1, "64 hex digits"),
                arguments(Api.NDJSON, "{\"payload\":\"a\",\"timestamp\":1.5}", 1, "whole number"),
                arguments(Api.NDJSON, "{\"payload\":\"a\",\"timestamp\":-1}", 1, "whole number"),
                arguments(Api.NDJSON, "{\"payload\":\"a\",\"timestamp\":true}", 1, "string or an integer"),
                arguments(
                        Api.NDJSON,
                        "{\"payload\":\"a\",\"timestamp\":18446744073709551615}",
                        1,
                        "18446744073709551614"),
                arguments(Api.CSV, "", 1, "needs a header"),
                arguments(Api.CSV, "payload,name\na,b", 1, "\"name\" is not a field"),
                arguments(Api.CSV, "payload,PAYLOAD\na,b", 1, "twice"),
                arguments(Api.CSV, "payload\n\"two\nlines\"\norder-17,shipped", 4, "double quotes"),
                arguments(Api.CSV, "timestamp,payload\n1,a\n2\n", 3, "1 cells and the header 2"),
                arguments(Api.CSV, "payload\na\n\"never closed\nb\n", 3, "not valid"),
                arguments(Api.CSV, "payload\na\n\"b\"c\n", 3, "not valid"));
    }

    @ParameterizedTest(name = "{1}")
    @MethodSource("badRecords")
    void aBadRecordIsNamedByItsLineAndNothingIsStored(String type, String body, int line, String cause) {
        Reply reply = api.post(records, type, body).problem(400, "invalid_record", cause);

        assertThat(reply.text("/line")).as(reply.body()).isEqualTo(Integer.toString(line));
        api.get(set).expect(404);
    }

    @ParameterizedTest
    @CsvSource({"text/csv, payload, caf", "application/x-ndjson, '', '{\"payload\":\"caf'"})
    void aByteOfAnUnclearCodePageIsNamedByItsLine(String type, String header, String start) {
        byte[] body = (header + "\n".repeat(20_000) + start + "ý\"}").getBytes(StandardCharsets.ISO_8859_1);

        api.post(records, type, body).problem(400, "invalid_request", "Line 20001", "0xFD", "UTF-8");
    }

    @Test
    void aFaultAfterManyBatchesUndoesThemAll() {
        api.post(records, Api.NDJSON, Api.ndjson(Items.numbered(0, 10))).ok();
        JsonNode before = api.get(set).json();

        Reply reply = api.post(records, Api.NDJSON, Api.ndjson(Items.numbered(0, 20_000)) + "{\"id\":\"x\"}");

        assertThat(reply.problem(400, "invalid_record", "Line 20001").text("/field"))
                .isEqualTo("id");
        assertThat(api.get(set).json()).isEqualTo(before);
        assertThat(api.get(records).each("/records", "/id")).hasSize(10);
    }

    @ParameterizedTest
    @CsvSource({"text/csv, 'payload\n%s'", "application/x-ndjson, '{\"payload\":\"%s\"}'"})
    void aPayloadMayBeExactlyAsLargeAsTheLimit(String type, String template) {
        api.post(records, type, template.formatted("x".repeat(1 << 20))).ok();

        for (int size : List.of((1 << 20) + 1, 10 << 20)) {
            api.post(records, type, template.formatted("x".repeat(size)))
                    .problem(413, "too_large", "Line", "negentropy.limits.payload");
        }
    }

    @Test
    void aBodyOfAnotherTypeIsRefused() {
        api.post(records, "application/x-www-form-urlencoded", "a").problem(415, "unsupported_media_type", "text/csv");
        api.post(records, "text/csv; charset=nonsense", "a").problem(415, "unsupported_media_type");
        api.post(records, "nonsense", "a").problem(415, "unsupported_media_type");
    }
}
