package dev.negentropy.client;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.negentropy.index.TimeWindow;
import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.Item;
import dev.negentropy.protocol.Items;
import dev.negentropy.records.SetRecord;
import dev.negentropy.sync.Direction;
import dev.negentropy.sync.RecordStore;
import dev.negentropy.sync.SyncException;
import dev.negentropy.testing.Api;
import dev.negentropy.testing.InterceptingHttpClient;
import dev.negentropy.testing.Records;
import dev.negentropy.testing.TestService;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpTimeoutException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RemoteRecordsTest {

    private final Api api = TestService.shared().api();
    private final String name = Api.newSetName();
    private final RemoteSet set =
            RemoteSet.at(URI.create("http://127.0.0.1:" + api.port() + "/v1/sets/" + name), api.token());

    @Test
    void everyPayloadComesBackAsItWasSent() throws IOException {
        List<SetRecord> records = List.of(
                Records.of(Items.id(0), Item.MAX_TIMESTAMP, null),
                Records.of(Items.id(1), 0, ""),
                Records.of(Items.id(2), 1, "\uFEFF\"Zoë\" \\ / \0\b\f\t\r\n\u2028 🙂"),
                SetRecord.of(2, new byte[] {-1, 0, -64}));

        assertThat(set.add(records)).isEqualTo(new WriteResult(0, 4, 0, 0));

        assertThat(Records.in(api, name)).isEqualTo(Records.byId(records));
        assertThat(set.fetch(records.stream().map(SetRecord::id).toList())).isEqualTo(records);
    }

    @Test
    void longListsTakeSeveralRequests() throws IOException {
        List<SetRecord> records = Records.numbered(0, 10_500, "a");
        List<Id> ids = IntStream.range(-3000, 10_500).mapToObj(Items::id).toList();

        assertThat(set.add(records).added()).isEqualTo(10_500);
        assertThat(api.get("/v1/sets/" + name).json().has("filling")).isFalse();
        assertThat(set.fetch(ids).equals(records)).isTrue();
        assertThat(set.delete(ids).deleted()).isEqualTo(10_500);
    }

    @Test
    void aFirstLoadThatIsCutShortCausesNoDeletionInItsMirrors() throws IOException {
        List<SetRecord> records = Records.numbered(0, 10_500, "a");
        Map<Id, SetRecord> copy = Records.byId(records);
        api.put("/v1/sets/" + name, "{\"quotaBytes\":420000}").expect(201);
        assertRefused(() -> set.add(records), 413, "quota_exceeded");

        assertThatExceptionOfType(SyncException.class)
                .isThrownBy(() -> set.sync(RecordStore.of(copy), Direction.MIRROR))
                .withMessageContaining("still being filled");
        assertThat(copy).hasSize(10_500);

        api.put("/v1/sets/" + name, "{\"quotaBytes\":null}").ok();
        set.add(records.subList(1, 10_500));
        set.delete(List.of(Items.id(0)));
        assertThat(set.sync(RecordStore.of(copy), Direction.MIRROR).ours().deleted())
                .isEqualTo(1);
    }

    @Test
    void aRecordIsChangedByReplacingItAndTheFeedResumes() throws IOException {
        set.add(Records.numbered(0, 1, "old"));
        String position;
        try (ChangeFeed feed = set.follow()) {
            assertRefused(() -> set.add(Records.numbered(0, 1, "new")), 409, "record_conflict");
            assertThat(set.replace(List.of(Items.id(0)), Records.numbered(0, 1, "new")))
                    .isEqualTo(new WriteResult(1, 1, 0, 0));
            assertThat(feed.next().kind()).isEqualTo(Change.Kind.DELETED);
            position = feed.position();
        }

        try (ChangeFeed feed = set.follow(position)) {
            Change change = feed.next();
            assertThat(change)
                    .isEqualTo(new Change(Change.Kind.ADDED, new Item(0, Items.id(0)), null, feed.position()));
            api.delete("/v1/sets/" + name).expect(204);
            assertRefused(feed::next, 404, "set_not_found");
        }
        set.add(List.of());
        assertRefused(() -> set.follow(position), 410, "changes_expired");
    }

    @Test
    void closingAFeedWakesItsReader() throws IOException {
        set.add(List.of());
        ChangeFeed feed = set.follow();
        CompletableFuture<Throwable> reader = CompletableFuture.supplyAsync(() -> catchThrowable(feed::next));

        feed.close();

        assertThat(reader.join()).isInstanceOf(IOException.class).isNotInstanceOf(HttpTimeoutException.class);
    }

    @Test
    void aSyncCreatesTheSetOnlyIfRecordsMoveToItAndNamesAConflict() throws IOException {
        Map<Id, SetRecord> copy = Records.byId(Records.numbered(0, 10, "a"));
        assertRefused(() -> set.sync(RecordStore.of(copy), Direction.MIRROR), 404, "set_not_found");
        assertThat(set.sync(RecordStore.of(copy), Direction.BOTH).theirs().added())
                .isEqualTo(10);
        copy.putAll(Records.byId(Records.numbered(3, 4, "b")));

        assertThatExceptionOfType(SyncException.class)
                .isThrownBy(() -> set.sync(RecordStore.of(copy), Direction.BOTH))
                .withMessageContaining(Items.id(3).toHex());
        assertThat(set.sync(RecordStore.of(copy), Direction.PUSH_MIRROR)
                        .theirs()
                        .replaced())
                .isEqualTo(1);
        assertThat(Records.in(api, name)).isEqualTo(copy);
        assertThatIllegalStateException()
                .isThrownBy(() -> set.withWindow(new TimeWindow(1, 2)).sync(RecordStore.of(copy), Direction.MIRROR));
    }

    @ParameterizedTest
    @CsvSource({"1048577, 9000000, too_large", "1000, 4500, quota_exceeded"})
    void theFirstReleaseIsAskedToDeleteNothingUnlessTheReplacementFits(int payloadBytes, long quota, String code)
            throws IOException {
        set.add(Records.numbered(0, 100, "old"));
        api.put("/v1/sets/" + name, "{\"quotaBytes\":" + quota + "}").ok();
        Map<Id, SetRecord> copy = Records.byId(Records.numbered(0, 100, "old"));
        copy.putAll(Records.byId(Records.numbered(50, 51, "x".repeat(payloadBytes))));
        List<String> paths = new ArrayList<>();
        RemoteSet old = set.withHttpClient(new InterceptingHttpClient(
                request -> {
                    paths.add(request.uri().getPath());
                    return InterceptingHttpClient.asToTheFirstRelease(request);
                },
                () -> false));

        assertRefused(() -> old.sync(RecordStore.of(copy), Direction.PUSH_MIRROR), 413, code);

        assertThat(paths).noneMatch(path -> path.endsWith("/delete"));
        assertThat(Records.in(api, name)).hasSize(100);
    }

    private static void assertRefused(ThrowingCallable call, int status, String code) {
        assertThatExceptionOfType(RefusedException.class)
                .isThrownBy(call)
                .extracting(RefusedException::status, RefusedException::code)
                .containsExactly(status, code);
    }
}
