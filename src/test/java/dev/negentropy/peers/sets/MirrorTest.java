package dev.negentropy.peers.sets;

import static org.assertj.core.api.Assertions.assertThat;

import dev.negentropy.peers.Nodes;
import dev.negentropy.peers.PeerApi;
import dev.negentropy.protocol.IdShape;
import dev.negentropy.protocol.Items;
import dev.negentropy.testing.Api;
import dev.negentropy.testing.Records;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What a mirror must never do to data. */
class MirrorTest {

    private final Api here = Nodes.HERE.api();
    private final Api there = Nodes.THERE.api();
    private final String set = Api.newSetName();
    private final String path = "/v1/sets/" + set;

    @Test
    void replacementsThatPassTheQuotaLeaveEveryRecordThere() {
        Records.store(here, set, Records.numbered(0, 100, "old"));
        Records.store(there, set, Records.numbered(0, 100, "x".repeat(100)));
        here.put(path, "{\"quotaBytes\":5000}").ok();

        try (PeerApi peer = mirror()) {
            peer.run("failed received=100", "quotaBytes");
        }

        assertThat(Records.in(here, set)).isEqualTo(Records.byId(Records.numbered(0, 100, "old")));
    }

    @ParameterizedTest
    @CsvSource({
        "mirror, received=2 accepted=2 deleted=2",
        "pull, received=2 accepted=2",
        "push, sent=2",
        "both, received=2 accepted=2 sent=2"
    })
    void rowNumbersWhoseSumsAgreeAreMoved(String direction, String counts) {
        here.add(set, IdShape.BIG_ENDIAN_NUMBER.rowsWithout(1000, 500, 503)).ok();
        there.add(set, IdShape.BIG_ENDIAN_NUMBER.rowsWithout(1000, 501, 502)).ok();

        try (PeerApi peer = PeerApi.define(here, PeerApi.sets(there, direction, set))) {
            peer.run("succeeded " + counts);
        }
    }

    @Test
    void aSourceThatWasRebuiltCausesNoDeletionUntilItIsFilled() {
        Records.store(here, set, Records.numbered(0, 100, "a"));
        try (PeerApi peer = mirror()) {
            there.put(path, "{}").expect(201);
            peer.run("failed", "source is empty");

            there.put(path, "{\"filling\":true}").ok();
            Records.store(there, set, Records.numbered(0, 10, "a"));
            peer.run("failed", "still being filled");

            Records.store(there, set, Records.numbered(10, 99, "a"));
            there.put(path, "{\"filling\":false}").ok();
            peer.run("succeeded deleted=1");
        }
    }

    @Test
    void aMirrorCountsAsBeingFilledUntilARunHasCopiedACompleteSource() {
        there.put(path, "{\"filling\":true}").expect(201);
        Records.store(there, set, Records.numbered(0, 10, "a"));
        here.put(path, "{\"quotaBytes\":1}").expect(201);
        try (PeerApi peer = mirror()) {
            peer.run("failed received=10");
            assertThat(here.get(path).json().has("filling")).isTrue();

            here.put(path, "{\"quotaBytes\":null}").ok();
            peer.run("succeeded received=10 accepted=10");
            assertThat(here.get(path).json().has("filling")).isTrue();

            there.put(path, "{\"filling\":false}").ok();
            peer.run("succeeded");
            assertThat(here.get(path).json().has("filling")).isFalse();
        }
    }

    @Test
    void aSourceWhoseRecordsWereAllDeletedEmptiesItsMirror() {
        here.add(set, Items.numbered(0, 5)).ok();
        there.add(set, Items.numbered(0, 5)).ok();
        there.remove(set, Items.numbered(0, 5)).ok();

        try (PeerApi peer = mirror()) {
            peer.run("succeeded deleted=5");
        }
    }

    @Test
    void maxDeleteRefusesTheWholeRun() {
        here.add(set, Items.numbered(0, 100)).ok();
        there.add(set, Items.numbered(10, 120)).ok();

        try (PeerApi strict = PeerApi.define(here, PeerApi.sets(there, "mirror", set), "\"maxDelete\":\"5%\"");
                PeerApi lenient = PeerApi.define(here, PeerApi.sets(there, "mirror", set), "\"maxDelete\":10")) {
            strict.run("failed", "10 of 100", "maxDelete");
            lenient.run("succeeded received=20 accepted=20 deleted=10");
        }
        here.put("/v1/admin/peers/p", "{" + PeerApi.sets(there, "pull", set) + ",\"maxDelete\":1}")
                .problem(400, "invalid_request", "for a mirror");
        here.put("/v1/admin/peers/p", "{" + PeerApi.sets(there, "mirror", set) + ",\"maxDelete\":\"all\"}")
                .problem(400, "invalid_request", "maxDelete");
    }

    private PeerApi mirror() {
        return PeerApi.define(here, PeerApi.sets(there, "mirror", set));
    }
}
