package dev.negentropy.peers.sets;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.negentropy.peers.Nodes;
import dev.negentropy.peers.PeerApi;
import dev.negentropy.protocol.Items;
import dev.negentropy.testing.Admin;
import dev.negentropy.testing.Api;
import java.nio.ByteBuffer;
import java.util.Base64;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class SetSyncTest {

    private final Api here = Nodes.HERE.api();
    private final Api there = Nodes.THERE.api();
    private final String set = Api.newSetName();
    private final String records = "/v1/sets/" + set + "/records";

    @ParameterizedTest
    @CsvSource({
        "pull, received=1000 accepted=1000, 0, 2500, 2000",
        "push, sent=500, 1000, 2500, 2500",
        "both, received=1000 accepted=1000 sent=500, 0, 2500, 2500",
        "mirror, received=1000 accepted=1000 deleted=500, 0, 2000, 2000"
    })
    void movesRecordsWithTheirPayloadsAndThenNothing(
            String direction, String counts, int hereFrom, int hereTo, int thereTo) {
        load(there, 0, 2000);
        load(here, 1000, 2500);

        try (PeerApi peer = PeerApi.define(here, PeerApi.sets(there, direction, set))) {
            peer.run("succeeded " + counts);
            peer.run("succeeded");
        }

        assertHolds(here, hereFrom, hereTo);
        assertHolds(there, 0, thereTo);
    }

    @Test
    void aMirrorDeletesNothingWhenTheRemoteSetIsMissingOrForbidden() {
        load(here, 0, 10);
        Admin.Key key = new Admin(there).newKey();

        try (PeerApi peer = PeerApi.define(here, PeerApi.sets(key.api(), "mirror", set))) {
            peer.run("failed", "403", "sync_read");
            new Admin(there).grant(key, "sync_read", set);
            peer.run("failed", "404", "no set named");
            assertThat(here.get(peer.path()).body()
                            + here.get("/v1/admin/audit").body())
                    .doesNotContain(key.api().token());
        }
        assertHolds(here, 0, 10);
    }

    @Test
    void aMirrorDeletesNothingWhenItCannotStoreWhatItFetched() {
        load(here, 0, 10);
        load(there, 5, 100);
        here.put("/v1/sets/" + set, "{\"quotaBytes\":1000}").ok();

        try (PeerApi peer = PeerApi.define(here, PeerApi.sets(there, "mirror", set))) {
            peer.run("failed received=90", "quotaBytes");
        }
        assertHolds(here, 0, 10);
    }

    @ParameterizedTest
    @CsvSource({"5, theirs", "6, ours", "1900, ours"})
    void oneIdWithOtherContentsFailsAUnionAndIsRepairedByAMirror(int timestamp, String payload) {
        String row = "timestamp,id,payload\n%d," + Items.id(-1) + ",%s\n";
        load(here, 0, 2000);
        load(there, 0, 2000);
        here.post(records, Api.CSV, row.formatted(5, "ours")).ok();
        there.post(records, Api.CSV, row.formatted(timestamp, payload)).ok();

        try (PeerApi union = PeerApi.define(here, PeerApi.sets(there, "both", set));
                PeerApi mirror = PeerApi.define(here, PeerApi.sets(there, "mirror", set))) {
            union.run("failed.* rejected=1.*", Items.id(-1).toHex());
            mirror.run("succeeded.* accepted=1 deleted=1");
        }
        assertThat(here.get(records, "Accept", Api.CSV)
                        .body()
                        .equals(there.get(records, "Accept", Api.CSV).body()))
                .isTrue();
    }

    @ParameterizedTest
    @ValueSource(strings = {"pull", "push"})
    void otherContentsAreFoundThoughTheReceiverHoldsMore(String direction) {
        Api receiver = direction.equals("pull") ? here : there;
        String row = "id,payload\n" + Items.id(-1) + ",%s\n";
        load(here, 0, 10);
        load(there, 0, 10);
        load(receiver, 10, 20);

        try (PeerApi peer = PeerApi.define(here, PeerApi.sets(there, direction, set))) {
            assertThat(peer.run("succeeded").has("reason")).isFalse();

            here.post(records, Api.CSV, row.formatted("ours")).ok();
            there.post(records, Api.CSV, row.formatted("theirs")).ok();
            peer.run("failed rejected=1", Items.id(-1).toHex());

            receiver.post(records, Api.CSV, "payload\n" + "x".repeat(1 << 20)).ok();
            peer.run("failed rejected=1", Items.id(-1).toHex());
        }
    }

    @Test
    void payloadsTooLargeForOneAnswerComeInSeveral() {
        there.post(
                        records,
                        Api.CSV,
                        IntStream.range(0, 40)
                                .mapToObj(i -> i + "x".repeat(1_000_000))
                                .collect(Collectors.joining("\n", "payload\n", "")))
                .ok();

        try (PeerApi peer = PeerApi.define(here, PeerApi.sets(there, "pull", set))) {
            peer.run("succeeded received=40 accepted=40");
        }
    }

    @Test
    void aLiveLinkFollowsBothSidesBetweenRuns() {
        load(here, 0, 1);
        try (PeerApi peer =
                PeerApi.define(here, PeerApi.sets(there, "both", set), "\"live\":true,\"interval\":\"1h\"")) {
            peer.awaitFollowing();

            load(there, 1, 20);
            await().untilAsserted(() -> assertHolds(here, 0, 20));
            load(here, 20, 30);
            await().untilAsserted(() -> assertHolds(there, 0, 30));
        }
    }

    private void load(Api api, int from, int to) {
        api.post(
                        records,
                        Api.CSV,
                        IntStream.range(from, to)
                                .mapToObj(i -> i + "," + Base64.getEncoder().encodeToString(payload(i)))
                                .collect(Collectors.joining("\n", "timestamp,payloadBase64\n", "")))
                .ok();
    }

    private void assertHolds(Api api, int from, int to) {
        assertThat(api.get(records + "?limit=9000").each("/records", "/payloadBase64"))
                .isEqualTo(IntStream.range(from, to)
                        .mapToObj(i -> Base64.getEncoder().encodeToString(payload(i)))
                        .toList());
    }

    private static byte[] payload(int number) {
        return ByteBuffer.allocate(5).put((byte) 0xFF).putInt(number).array();
    }
}
