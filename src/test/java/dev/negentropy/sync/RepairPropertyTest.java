package dev.negentropy.sync;

import static org.assertj.core.api.Assertions.assertThat;

import dev.negentropy.access.Refusal;
import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.IdShape;
import dev.negentropy.records.RecordMatch;
import dev.negentropy.records.SetRecord;
import dev.negentropy.testing.Records;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** Runs the engine over every pair of kinds of side and every direction, and makes each step fail in turn. The seed picks the ids' shape, the records, the memory allowed and which step fails in which way; {@code -Drepair.seed} changes it. */
class RepairPropertyTest {

    private static final long SEED = Long.getLong("repair.seed", 1);

    @TempDir
    Path folder;

    private Direction direction;
    private SyncOptions options;
    private SideKind ourKind;
    private SideKind theirKind;
    private final Map<Id, SetRecord> oursBefore = new HashMap<>();
    private final Map<Id, SetRecord> theirsBefore = new HashMap<>();
    private SideKind.Copy ours;
    private SideKind.Copy theirs;

    static Stream<Arguments> cases() {
        List<Arguments> cases = new ArrayList<>();
        Random seeds = new Random(SEED);
        for (SideKind ours : SideKind.values()) {
            for (SideKind theirs : SideKind.values()) {
                if (!areWorthPairing(ours, theirs)) {
                    continue;
                }
                for (Direction direction : Direction.values()) {
                    IdShape shape = List.of(IdShape.values()).get(seeds.nextInt(IdShape.values().length));
                    cases.add(Arguments.of(ours, theirs, direction, shape, seeds.nextLong()));
                }
            }
        }
        return cases.stream();
    }

    /** A set of the first release differs from another remote set only in how it is written, whatever the other side is. */
    private static boolean areWorthPairing(SideKind ours, SideKind theirs) {
        return ours != SideKind.SET_OF_THE_FIRST_RELEASE
                && (theirs != SideKind.SET_OF_THE_FIRST_RELEASE || ours == SideKind.STORE);
    }

    @ParameterizedTest
    @MethodSource("cases")
    void aFailureLosesNothingAndASuccessMeansEqual(
            SideKind ourKind, SideKind theirKind, Direction direction, IdShape shape, long seed) throws Exception {
        Random random = new Random(seed);
        this.ourKind = ourKind;
        this.theirKind = theirKind;
        this.direction = direction;
        options = new SyncOptions(
                RecordMatch.EXACT,
                null,
                random.nextBoolean() ? Long.MAX_VALUE : random.nextInt(2000),
                DeleteLimit.NONE,
                true,
                SyncListener.NONE);
        drift(shape, random);
        reset();

        Faults faults;
        int step = 0;
        int firstKind = random.nextInt(3);
        do {
            faults = new Faults(step, List.of(Faults.Kind.values()).get((firstKind + step) % 3));
            step++;
            assertThat(runAndCheck(faults)).as("success despite %s", faults).isEqualTo(!faults.struck());
        } while (faults.struck());
        assertThat(step).as("steps").isGreaterThan(3);

        ours.limiter().accept(bytesOf(oursBefore) + random.nextInt(200));
        theirs.limiter().accept(bytesOf(theirsBefore) + random.nextInt(200));
        runAndCheck(Faults.none());
    }

    /** Rows 500 to 503 are spread so that the sums of patterned ids agree. The other differences are random. */
    private void drift(IdShape shape, Random random) {
        int drifting = random.nextInt(4) == 0 ? 0 : 1 + random.nextInt(4);
        for (int row = 480; row < 520; row++) {
            SetRecord record = Records.of(shape.id(row), 7, "row " + row);
            SetRecord other = switch (random.nextInt(4)) {
                case 0 -> Records.of(record.id(), random.nextInt(7), "row " + row);
                case 1 -> Records.of(record.id(), 7, null);
                case 2 -> Records.of(record.id(), 7, "");
                default -> Records.of(record.id(), 7, "é\"\n".repeat(1 + random.nextInt(40)));
            };
            int fate = row >= 500 && row <= 503
                    ? (row == 500 || row == 503 ? 0 : 1)
                    : random.nextInt(10) < drifting ? random.nextInt(4) : 4;
            if (fate != 0) {
                oursBefore.put(record.id(), fate == 2 ? other : record);
            }
            if (fate != 1) {
                theirsBefore.put(record.id(), fate == 3 ? other : record);
            }
        }
        if (random.nextInt(10) == 0) {
            (direction.pulls() ? oursBefore : theirsBefore).clear();
        }
    }

    private void reset() throws IOException {
        ours = ourKind.create(oursBefore, folder);
        theirs = theirKind.create(theirsBefore, folder);
    }

    /** Tells whether the run succeeded, and leaves the sides as they were before it. */
    private boolean runAndCheck(Faults faults) throws Exception {
        Repair repair = new Repair(ours.opener().apply(faults), theirs.opener().apply(faults), direction, options);
        SyncResult result = null;
        try {
            result = repair.run();
        } catch (IOException | Refusal | Faults.Killed e) {
            if (!faults.struck()) {
                assertThat(e).hasMessageContaining("quotaBytes");
            }
        }
        Map<Id, SetRecord> oursNow = ours.contents();
        Map<Id, SetRecord> theirsNow = theirs.contents();
        Map<Id, SetRecord> oursPromised = promised(oursBefore, theirsBefore, direction.pulls());
        Map<Id, SetRecord> theirsPromised = promised(theirsBefore, oursBefore, direction.pushes());
        assertOldOrNew(oursNow, oursBefore, oursPromised, faults);
        assertOldOrNew(theirsNow, theirsBefore, theirsPromised, faults);
        if (result != null) {
            assertThat(oursNow).isEqualTo(oursPromised);
            assertThat(theirsNow).isEqualTo(theirsPromised);
            assertThat(result.unverified()).isEmpty();
            assertThat(result.ours()).isEqualTo(changes(oursBefore, oursNow));
            assertThat(result.theirs()).isEqualTo(changes(theirsBefore, theirsNow));
            assertThat(result.conflicts()).isEqualTo(changes(oursNow, theirsNow).replaced());
        }
        if (!oursNow.equals(oursBefore) || !theirsNow.equals(theirsBefore)) {
            reset();
        }
        return result != null;
    }

    private Map<Id, SetRecord> promised(Map<Id, SetRecord> own, Map<Id, SetRecord> other, boolean written) {
        if (!written) {
            return own;
        }
        Map<Id, SetRecord> result = new HashMap<>(other);
        result.putAll(direction.mirrors() ? Map.of() : own);
        return result;
    }

    /** Each id is as it was, or as it is to be. So one that both sides had is never absent. */
    private static void assertOldOrNew(
            Map<Id, SetRecord> now, Map<Id, SetRecord> before, Map<Id, SetRecord> promised, Faults faults) {
        Stream<Id> ids = Stream.of(now, before, promised).flatMap(records -> records.keySet().stream());
        assertThat(ids.filter(id ->
                        !Objects.equals(now.get(id), before.get(id)) && !Objects.equals(now.get(id), promised.get(id))))
                .as("lost or wrong after %s", faults)
                .isEmpty();
    }

    private static SyncResult.Changes changes(Map<Id, SetRecord> from, Map<Id, SetRecord> to) {
        long common = from.keySet().stream().filter(to::containsKey).count();
        long same = from.values().stream()
                .filter(record -> record.equals(to.get(record.id())))
                .count();
        return new SyncResult.Changes(to.size() - common, common - same, from.size() - common);
    }

    private static long bytesOf(Map<Id, SetRecord> records) {
        return records.values().stream().mapToLong(SetRecord::bytes).sum();
    }
}
