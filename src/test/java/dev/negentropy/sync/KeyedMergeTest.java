package dev.negentropy.sync;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.negentropy.protocol.Id;
import dev.negentropy.records.SetRecord;
import dev.negentropy.sync.side.RecordPage;
import dev.negentropy.sync.side.Side;
import dev.negentropy.testing.Records;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

class KeyedMergeTest {

    private static final List<SideKind> KINDS =
            List.of(SideKind.STORE, SideKind.FILE, SideKind.LOCAL_SET, SideKind.REMOTE_SET);
    private static final SyncOptions OPTIONS = SyncOptions.unattended(DeleteLimit.NONE, SyncListener.NONE);

    @TempDir
    Path folder;

    static Stream<Arguments> cases() {
        return KINDS.stream()
                .flatMap(ours -> KINDS.stream()
                        .flatMap(theirs -> Stream.of(Direction.PULL, Direction.BOTH)
                                .map(direction -> Arguments.of(ours, theirs, direction))));
    }

    @ParameterizedTest
    @MethodSource("cases")
    void theLatestVersionOfEachKeyWinsAfterAFailureToo(SideKind ourKind, SideKind theirKind, Direction direction)
            throws Exception {
        Random random = new Random((ourKind + " " + theirKind + direction).hashCode());
        Map<Id, SetRecord> oursBefore = versions(random);
        Map<Id, SetRecord> theirsBefore = versions(random);
        SideKind.Copy ours = ourKind.create(oursBefore, folder);
        SideKind.Copy theirs = theirKind.create(theirsBefore, folder);
        Faults faults = new Faults(6 + random.nextInt(8), Faults.Kind.CUT_CONNECTION);
        assertThatThrownBy(() -> new Repair(
                                ours.opener().apply(faults), theirs.opener().apply(faults), direction, OPTIONS)
                        .run())
                .isInstanceOf(IOException.class);

        SyncResult result = run(ours, theirs, direction);

        Map<Id, SetRecord> merged = latest(Stream.concat(oursBefore.values().stream(), theirsBefore.values().stream()));
        assertThat(ours.contents()).isEqualTo(merged);
        assertThat(theirs.contents()).isEqualTo(direction == Direction.BOTH ? merged : theirsBefore);
        assertThat(result.unverified()).isEmpty();
    }

    @ParameterizedTest
    @EnumSource(names = {"LOCAL_SET", "REMOTE_SET"})
    void aLosingVersionIsFetchedOnce(SideKind kind) throws Exception {
        SideKind.Copy ours = kind.create(Records.byId(List.of(Records.version("k", 2, "new"))), folder);
        List<Id> fetched = new ArrayList<>();
        Side theirs = new StoreSide("theirs", RecordStore.of(Records.byId(List.of(Records.version("k", 1, "old"))))) {
            @Override
            public RecordPage fetch(List<Id> ids) throws IOException {
                fetched.addAll(ids);
                return super.fetch(ids);
            }
        };

        for (int run = 0; run < 3; run++) {
            new Repair(ours.opener().apply(Faults.none()), theirs, Direction.PULL, OPTIONS).run();
        }

        assertThat(fetched).hasSize(1);
    }

    @ParameterizedTest
    @EnumSource(names = {"STORE", "FILE", "LOCAL_SET", "REMOTE_SET"})
    void aNewMirrorTakesTheSourcesKindAndASetSaysThatItCannotDropVersions(SideKind kind) throws Exception {
        Map<Id, SetRecord> source = Records.byId(List.of(Records.version("a", 1, "v"), Records.version("b", 1, null)));
        SideKind.Copy mirror = kind.create(Map.of(), folder);
        assertThat(run(mirror, SideKind.STORE.create(source, folder), Direction.MIRROR)
                        .ours()
                        .added())
                .isEqualTo(2);
        assertThat(mirror.contents()).isEqualTo(source);
        SideKind.Copy behind = SideKind.STORE.create(Records.byId(List.of(Records.version("a", 1, "v"))), folder);

        if (kind == SideKind.STORE || kind == SideKind.FILE) {
            run(mirror, behind, Direction.MIRROR);
            assertThat(mirror.contents()).isEqualTo(behind.contents());
        } else {
            assertThatThrownBy(() -> run(mirror, behind, Direction.MIRROR)).hasMessageContaining("cannot drop");
            assertThat(mirror.contents()).isEqualTo(source);
        }
    }

    @Test
    void sidesOfDifferentKindsAreRefused() throws Exception {
        SideKind.Copy plain = SideKind.STORE.create(Records.byId(Records.numbered(0, 3, "a")), folder);

        assertThatThrownBy(() -> run(plain, SideKind.STORE.create(versions(new Random(1)), folder), Direction.MIRROR))
                .hasMessageContaining("without keys");
        assertThat(plain.contents()).hasSize(3);
    }

    @Test
    void aSideThatWithholdsAVersionIsNoSuccess() {
        Side theirs = new StoreSide("theirs", RecordStore.of(versions(new Random(1)))) {
            @Override
            public RecordPage fetch(List<Id> ids) {
                return new RecordPage(List.of(), false);
            }
        };

        assertThatThrownBy(new Repair(
                        new StoreSide("ours", RecordStore.of(new HashMap<>())), theirs, Direction.PULL, OPTIONS)::run)
                .hasMessageContaining("did not send");
    }

    private static SyncResult run(SideKind.Copy ours, SideKind.Copy theirs, Direction direction) throws IOException {
        return new Repair(ours.opener().apply(Faults.none()), theirs.opener().apply(Faults.none()), direction, OPTIONS)
                .run();
    }

    private static Map<Id, SetRecord> versions(Random random) {
        return latest(Stream.generate(() -> Records.version(
                        "key/" + random.nextInt(80),
                        random.nextInt(3),
                        random.nextInt(4) == 0 ? null : "v" + random.nextInt(2)))
                .limit(80));
    }

    private static Map<Id, SetRecord> latest(Stream<SetRecord> versions) {
        return Records.byId(versions.collect(Collectors.toMap(
                        SetRecord::key,
                        version -> version,
                        (one, other) -> one.item().compareTo(other.item()) > 0 ? one : other))
                .values());
    }

    @Test
    void aGuardRefusesAMirrorBeforeAnythingIsMerged() throws IOException {
        Map<Id, SetRecord> before =
                Records.byId(List.of(Records.version("a", 1, "old"), Records.version("b", 1, "kept")));
        Map<Id, SetRecord> store = new HashMap<>(before);
        Side source = new StoreSide("theirs", RecordStore.of(Records.byId(List.of(Records.version("a", 2, "new")))));
        Function<String, Repair> mirror = limit -> new Repair(
                new StoreSide("ours", RecordStore.of(store)),
                source,
                Direction.MIRROR,
                SyncOptions.unattended(DeleteLimit.parse(limit), SyncListener.NONE));

        assertThatThrownBy(mirror.apply("0")::run).hasMessageContaining("1 of 2");
        assertThat(store).isEqualTo(before);
        mirror.apply("1").run();
        assertThat(store.values()).containsExactly(Records.version("a", 2, "new"));
    }
}
