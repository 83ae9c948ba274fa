package dev.negentropy.web.sets;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.negentropy.protocol.Item;
import dev.negentropy.protocol.Items;
import dev.negentropy.testing.Admin;
import dev.negentropy.testing.Api;
import dev.negentropy.testing.EventStream;
import dev.negentropy.testing.Reply;
import dev.negentropy.testing.TestService;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ReplaceRecordsTest {

    private final Api api = TestService.shared().api();
    private final String set = Api.newSetName();
    private final String path = "/v1/sets/" + set;

    @Test
    void deletesAndThenAddsWhicheverFieldComesFirst() {
        add(record(1, "old"), record(2, "gone"), record(3, "kept"));

        replace("{\"add\":[%s,%s,%s],\"delete\":[%s]}"
                        .formatted(record(1, "new"), record(3, "kept"), record(4, "fresh"), ids(1, 2, 9)))
                .is("{\"deleted\":2,\"added\":2,\"duplicates\":1}");

        assertThat(payloads()).containsExactly("new", "kept", "fresh");
        api.assertIndexHolds(
                set, List.of(new Item(1, Items.id(1)), new Item(3, Items.id(3)), new Item(4, Items.id(4))));
    }

    @Test
    void eitherListMayBeLeftOutAndTheSetIsCreated() {
        replace("{}").is("{\"deleted\":0,\"added\":0,\"duplicates\":0}");
        replace("{\"add\":[" + record(1, "a") + "]}").is("{\"deleted\":0,\"added\":1,\"duplicates\":0}");
        replace("{\"delete\":[" + ids(1) + "]}").is("{\"deleted\":1,\"added\":0,\"duplicates\":0}");
    }

    @ParameterizedTest
    @CsvSource({"conflict, 409, record_conflict", "payload, 413, too_large", "malformed, 400, invalid_record"})
    void aFailureAfterThousandsOfRecordsChangesNothing(String fault, int status, String code) {
        add(records(5000, "old"), record(5000, "kept"));
        String before = api.get(path).body();
        String last = switch (fault) {
            case "conflict" -> record(5000, "other");
            case "payload" -> record(6000, "x".repeat((1 << 20) + 1));
            default -> "{\"id\":\"zz\"}";
        };

        replace("{\"delete\":[%s],\"add\":[%s,%s]}"
                        .formatted(ids(IntStream.range(0, 5000).toArray()), records(5000, "new"), last))
                .problem(status, code);

        assertThat(api.get(path).body()).isEqualTo(before);
        assertThat(payloads()).hasSize(5001).doesNotContain("new");
    }

    @Test
    void onlyTheEndResultCountsAgainstTheQuota() {
        add(record(1, "12345"));
        api.put(path, "{\"quotaBytes\":45}").ok();
        String replacement = "{\"delete\":[" + ids(1) + "],\"add\":[%s]}";

        replace(replacement.formatted(record(1, "54321"))).ok();
        replace(replacement.formatted(record(1, "123456"))).problem(413, "quota_exceeded");
        assertThat(payloads()).containsExactly("54321");

        api.put(path, "{\"quotaBytes\":1}").ok();
        replace(replacement.formatted(record(1, "12"))).ok();
    }

    @Test
    void noReaderFindsAReplacedRecordAbsent() {
        add(records(50, "0"));
        CompletableFuture<Void> writer = CompletableFuture.runAsync(() -> IntStream.rangeClosed(1, 30)
                .forEach(round -> replace("{\"delete\":[%s],\"add\":[%s]}"
                                .formatted(ids(IntStream.range(0, 50).toArray()), records(50, "" + round)))
                        .ok()));

        do {
            List<String> seen = payloads();
            assertThat(seen).hasSize(50).containsOnly(seen.get(0));
        } while (!writer.isDone());
        writer.join();
    }

    @Test
    void aFeedShowsADeletionAndThenAnAddition() {
        add(record(1, "old"));
        try (EventStream feed = new EventStream(api, path + "/changes")) {
            feed.next();
            replace("{\"delete\":[%s],\"add\":[%s]}".formatted(ids(1), record(1, "new")))
                    .ok();
            assertThat(feed.take(2)).extracting(EventStream.Event::name).containsExactly("deleted", "added");
        }
    }

    @Test
    void takesACompressedBody() throws IOException {
        ByteArrayOutputStream body = new ByteArrayOutputStream();
        try (GZIPOutputStream gzip = new GZIPOutputStream(body)) {
            gzip.write(("{\"add\":[" + record(1, "a") + "]}").getBytes(UTF_8));
        }

        api.post(path + "/records/replace", Api.JSON, body.toByteArray()).ok();

        assertThat(payloads()).containsExactly("a");
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "[] | one object",
                "{} {} | one object",
                "{\"ids\":[]} | ids",
                "{\"add\":[],\"add\":[]} | once each",
                "{\"add\":{}} | must be a list",
                "{\"delete\":[\"12\"]} | 64 hex digits",
                "{\"add\":[{\"payload\":\"a\"} | not valid"
            })
    void aMisshapenBodyIsRefusedAndCreatesNothing(String body, String cause) {
        replace(body).problem(400, "invalid_request", cause);
        api.get(path).expect(404);
    }

    @Test
    void needsTheGrantToWrite() {
        add(record(1, "a"));
        Admin admin = new Admin(api);
        Admin.Key key = admin.newKey();
        admin.grant(key, "sync_read", set);
        String body = "{\"delete\":[" + ids(1) + "]}";

        key.api().post(path + "/records/replace", body).problem(403, "forbidden", "sync_write");
        admin.grant(key, "sync_write", set);
        key.api().post(path + "/records/replace", body).ok();
    }

    private Reply replace(String body) {
        return api.post(path + "/records/replace", body);
    }

    private void add(String... records) {
        api.post(path + "/records", "[" + String.join(",", records) + "]").ok();
    }

    private List<String> payloads() {
        return api.get(path + "/records?limit=10000").each("/records", "/payload");
    }

    private static String record(int number, String payload) {
        return "{\"timestamp\":%d,\"id\":\"%s\",\"payload\":\"%s\"}".formatted(number, Items.id(number), payload);
    }

    private static String records(int count, String payload) {
        return IntStream.range(0, count).mapToObj(n -> record(n, payload)).collect(Collectors.joining(","));
    }

    private static String ids(int... numbers) {
        return IntStream.of(numbers).mapToObj(n -> "\"" + Items.id(n) + "\"").collect(Collectors.joining(","));
    }
}
