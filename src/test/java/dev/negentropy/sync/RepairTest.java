package dev.negentropy.sync;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.Items;
import dev.negentropy.records.SetRecord;
import dev.negentropy.sync.side.RecordPage;
import dev.negentropy.sync.side.Side;
import dev.negentropy.testing.Records;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The guards, and sides that change or lie while they are synced. */
class RepairTest {

    private final Map<Id, SetRecord> ours = Records.byId(Records.numbered(0, 100, "a"));
    private final Map<Id, SetRecord> theirs = Records.byId(Records.numbered(0, 90, "a"));

    @ParameterizedTest
    @CsvSource({"10, true", "9, false", "10%, true", "9.9%, false", "0, false"})
    void aLimitOnDeletionsIsCheckedBeforeAnythingIsWritten(String limit, boolean allowed) throws IOException {
        theirs.putAll(Records.byId(Records.numbered(200, 205, "new")));
        theirs.putAll(Records.byId(Records.numbered(0, 50, "replaced")));
        Repair repair = new Repair(
                side(ours),
                side(theirs),
                Direction.MIRROR,
                SyncOptions.unattended(DeleteLimit.parse(limit), SyncListener.NONE));

        if (allowed) {
            assertThat(repair.run().ours()).isEqualTo(new SyncResult.Changes(5, 50, 10));
        } else {
            assertFails(repair, SyncException.Reason.TOO_MANY_DELETIONS);
            assertThat(ours).isEqualTo(Records.byId(Records.numbered(0, 100, "a")));
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "-1", "101%", "5 %", "1.5", "ten"})
    void aMalformedLimitIsRefused(String text) {
        assertThatIllegalArgumentException().isThrownBy(() -> DeleteLimit.parse(text));
    }

    @Test
    void anEmptySourceEmptiesAMirrorOnlyIfThatIsAskedFor() throws IOException {
        theirs.clear();

        assertFails(repair(side(ours), side(theirs), Direction.MIRROR), SyncException.Reason.SOURCE_EMPTY);
        assertThat(ours).hasSize(100);

        new Repair(
                        side(ours),
                        side(theirs),
                        Direction.MIRROR,
                        SyncOptions.unattended(DeleteLimit.parse("100%"), SyncListener.NONE))
                .run();
        assertThat(ours).isEmpty();
    }

    @Test
    void aSourceThatIsRebuiltDuringTheRunCausesNoDeletion() {
        theirs.putAll(Records.byId(Records.numbered(200, 201, "new")));

        assertFails(
                repair(afterEachWrite(ours, theirs::clear), side(theirs), Direction.MIRROR),
                SyncException.Reason.SOURCE_EMPTY);

        assertThat(ours).hasSize(101);
    }

    @Test
    void aRecordThatTheSourceGainsDuringTheRunIsNotDeleted() throws IOException {
        theirs.putAll(Records.byId(Records.numbered(200, 201, "new")));

        SyncResult result = repair(
                        afterEachWrite(ours, () -> theirs.putAll(Records.byId(Records.numbered(95, 96, "a")))),
                        side(theirs),
                        Direction.MIRROR)
                .run();

        assertThat(ours).isEqualTo(theirs);
        assertThat(result.unverified()).isPresent();
    }

    @ParameterizedTest
    @EnumSource(names = {"PULL", "BOTH", "MIRROR"})
    void aDestinationThatDropsAWriteIsNoSuccess(Direction direction) {
        theirs.putAll(Records.byId(Records.numbered(200, 205, "new")));

        assertFails(
                repair(afterEachWrite(ours, () -> ours.remove(Items.id(202))), side(theirs), direction),
                SyncException.Reason.DESTINATION_CHANGED);
    }

    @Test
    void otherWritersOfTheDestinationFailOnlyAMirror() throws IOException {
        Side busy = afterEachWrite(
                ours,
                () -> ours.putAll(Records.byId(Records.numbered(ours.size() + 1000, ours.size() + 1001, "other"))));
        theirs.putAll(Records.byId(Records.numbered(200, 205, "new")));

        assertThat(repair(busy, side(theirs), Direction.PULL).run().ours().added())
                .isEqualTo(5);
        assertFails(repair(busy, side(theirs), Direction.MIRROR), SyncException.Reason.DESTINATION_CHANGED);
    }

    @Test
    void aSourceThatListsARecordAndDoesNotSendItChangesNothing() {
        Side withholding = new StoreSide("theirs", RecordStore.of(theirs)) {
            @Override
            public RecordPage fetch(List<Id> ids) throws IOException {
                return super.fetch(
                        ids.stream().filter(id -> !id.equals(Items.id(200))).toList());
            }
        };
        theirs.putAll(Records.byId(Records.numbered(200, 205, "new")));

        assertFails(repair(side(ours), withholding, Direction.MIRROR), SyncException.Reason.INCONSISTENT_SIDE);

        assertThat(ours).hasSize(100);
    }

    @Test
    void aSmallSourceIsVerifiedWithoutReadingAllThatTheDestinationHoldsBesides() throws IOException {
        ours.putAll(Records.byId(Records.numbered(1000, 5000, "extra")));
        theirs.putAll(Records.byId(Records.numbered(5, 6, "changed")));
        theirs.putAll(Records.byId(Records.numbered(200, 202, "new")));
        List<Id> fetched = new ArrayList<>();
        Side large = new StoreSide("ours", RecordStore.of(ours)) {
            @Override
            public RecordPage fetch(List<Id> ids) throws IOException {
                fetched.addAll(ids);
                return super.fetch(ids);
            }
        };

        SyncResult result = repair(large, side(theirs), Direction.PULL).run();

        assertThat(List.of(result.ours().added(), result.conflicts(), result.extra()))
                .containsExactly(2L, 1L, 4010L);
        assertThat(result.unverified()).isEmpty();
        assertThat(fetched).hasSize(92);
    }

    @Test
    void differencesThatOutgrowMemoryGoThroughATemporaryFile() throws IOException {
        ours.putAll(Records.byId(Records.numbered(1000, 104_000, "extra")));

        SyncResult result = repair(side(ours), side(theirs), Direction.MIRROR).run();

        assertThat(result.ours().deleted()).isEqualTo(103_010);
        assertThat(ours).isEqualTo(theirs);
    }

    private static Repair repair(Side ours, Side theirs, Direction direction) {
        return new Repair(ours, theirs, direction, SyncOptions.unattended(DeleteLimit.NONE, SyncListener.NONE));
    }

    private static Side side(Map<Id, SetRecord> records) {
        return new StoreSide("store", RecordStore.of(records));
    }

    private static Side afterEachWrite(Map<Id, SetRecord> records, Runnable action) {
        return new StoreSide("store", RecordStore.of(records)) {
            @Override
            public void write(List<SetRecord> delete, List<SetRecord> add) throws IOException {
                super.write(delete, add);
                action.run();
            }
        };
    }

    private static void assertFails(Repair repair, SyncException.Reason reason) {
        assertThatExceptionOfType(SyncException.class)
                .isThrownBy(repair::run)
                .extracting(SyncException::reason)
                .isEqualTo(reason);
    }
}
