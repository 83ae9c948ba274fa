package dev.negentropy;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.negentropy.Follower.Outcome;
import dev.negentropy.protocol.Items;
import dev.negentropy.testing.Api;
import dev.negentropy.testing.DatabaseProxy;
import dev.negentropy.testing.JarProcess;
import dev.negentropy.testing.TestDatabase;
import dev.negentropy.testing.TestServer;
import dev.negentropy.testing.TestService;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.awaitility.core.ConditionTimeoutException;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.CleanupMode;
import org.junit.jupiter.api.io.TempDir;

/**
 * Two real processes on one PostgreSQL, under continuous writes, deletes and syncs, while things fail. Feeds and
 * subscriptions are followed throughout, and compared with the tables after each fault. For a longer run:
 * {@code mvn verify -Dtest=none -Dsurefire.failIfNoSpecifiedTests=false -Dit.test=FaultIT -Dfaults=1000}.
 */
class FaultIT {

    private static final int FAULTS = Integer.getInteger("faults", 6);
    private static final int MOST_VIOLATIONS = 10;
    private static final Duration PATIENCE = Duration.ofMinutes(2);

    @TempDir(cleanup = CleanupMode.ON_SUCCESS)
    Path folder;

    private TestServer server = new TestServer();
    private TestDatabase database = server.newDatabase();
    private final DatabaseProxy address = new DatabaseProxy(server);
    private final JarProcess[] processes = new JarProcess[2];
    private final AtomicReferenceArray<Api> replicas = new AtomicReferenceArray<>(2);
    private final Random random = new Random(Long.getLong("seed", 6));
    private final FaultReport report = new FaultReport();

    private enum Fault {
        KILL_REPLICA(1),
        PROMOTE_STANDBY(4),
        CRASH_DATABASE(5),
        CUT_LISTENERS(15);

        /** Those that take longest to recover from are the rarest. */
        private final int timesInARound;

        Fault(int timesInARound) {
            this.timesInARound = timesInARound;
        }

        /** Returns a round's faults. It begins with one of each kind, so that a short run has them all. */
        static List<Fault> round() {
            return IntStream.range(0, CUT_LISTENERS.timesInARound)
                    .boxed()
                    .flatMap(turn -> Stream.of(values()).filter(fault -> turn < fault.timesInARound))
                    .toList();
        }

        /** A follower must not be ended without a cause. */
        Set<Outcome> allowedOutcomes() {
            return switch (this) {
                case KILL_REPLICA -> Set.of(Outcome.WHOLE, Outcome.DISCONNECTED);
                case PROMOTE_STANDBY -> Set.of(Outcome.WHOLE, Outcome.TOLD);
                case CRASH_DATABASE, CUT_LISTENERS -> Set.of(Outcome.WHOLE);
            };
        }
    }

    @AfterEach
    void stopEverything() throws IOException {
        Stream.of(processes).filter(Objects::nonNull).forEach(JarProcess::kill);
        address.close();
        server.close();
    }

    @Test
    @Timeout(value = 4, unit = TimeUnit.HOURS)
    void nothingAcknowledgedIsLostEveryIndexEqualsItsTableAndEveryFollowerIsWholeOrTold() throws Exception {
        processes[0] = launch();
        processes[1] = launch();
        replicas.set(0, processes[0].api(TestService.TOKEN));
        replicas.set(1, processes[1].api(TestService.TOKEN));
        long began = System.nanoTime();

        for (int done = 0; done < FAULTS && report.violations().size() < MOST_VIOLATIONS; ) {
            List<Fault> faults =
                    Fault.round().stream().limit(FAULTS - done).collect(Collectors.toCollection(ArrayList::new));
            Collections.shuffle(faults, random);
            try {
                runRound(faults);
            } catch (AssertionError | ConditionTimeoutException violation) {
                report.violations().add(violation);
                System.out.println("Violation: " + violation);
            }
            done += faults.size();
            System.out.println(
                    "After " + Duration.ofNanos(System.nanoTime() - began).toSeconds() + " s: " + report);
        }

        assertThat(report.violations())
                .as("violations, with logs in %s", folder)
                .isEmpty();
        assertAPeersWorkerMoves();
    }

    /** Each round has a new workload, so that comparing all of it does not get slower in a long run. */
    private void runRound(List<Fault> faults) throws IOException, SQLException {
        try (Workload workload = new Workload(replicas::get, report);
                Followers feeds = new Followers("feed", workload::followFeed);
                Followers subscriptions = new Followers("subscription", workload::subscribe)) {
            workload.awaitProgress(PATIENCE);
            for (Fault fault : faults) {
                inflict(fault, workload);
                report.count("faults", fault);
                workload.awaitProgress(PATIENCE);
                feeds.check(database, fault.allowedOutcomes(), PATIENCE)
                        .forEach(outcome -> report.count("feeds", outcome));
                subscriptions
                        .check(database, fault.allowedOutcomes(), PATIENCE)
                        .forEach(outcome -> report.count("subscriptions", outcome));
            }
            workload.assertNothingLost(database);
            feeds.check(database, Set.of(Outcome.WHOLE), PATIENCE);
            subscriptions.check(database, Set.of(Outcome.WHOLE), PATIENCE);
        }
        assertThat(processes[0].log() + processes[1].log()).doesNotContain("does not match the database");
    }

    private void inflict(Fault fault, Workload workload) throws IOException, SQLException {
        switch (fault) {
            case KILL_REPLICA -> {
                int victim = random.nextInt(2);
                processes[victim].kill();
                processes[victim] = launch();
                replicas.set(victim, processes[victim].api(TestService.TOKEN));
            }
            case PROMOTE_STANDBY -> promoteAStandbyThatIsBehind(workload);
            case CRASH_DATABASE -> server.crash();
            // It waits if neither replica is listening again yet, so that no fault is counted that cut nothing.
            case CUT_LISTENERS ->
                await().atMost(PATIENCE)
                        .pollDelay(Duration.ZERO)
                        .until(() -> database.sql(
                                        "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE query LIKE 'LISTEN%'")
                                .contains("t"));
        }
    }

    private void promoteAStandbyThatIsBehind(Workload workload) throws IOException, SQLException {
        TestServer standby = server.newStandby();
        try {
            workload.suspendPromises();
            standby.detachFrom(server);
            workload.awaitProgress(PATIENCE);
        } catch (RuntimeException | AssertionError e) {
            standby.close();
            throw e;
        }
        address.disconnect();
        try (TestServer old = server) {
            server = standby;
            database = standby.database(database.name());
            standby.promote();
            workload.resumePromises(old.database(database.name()), database);
        } finally {
            address.pointAt(server);
        }
    }

    private void assertAPeersWorkerMoves() {
        Api other = TestService.shared().api();
        String set = other.newSet(Items.numbered(0, 1));
        replicas.get(0)
                .put("/v1/admin/peers/other", """
                {"url": "http://127.0.0.1:%d", "sets": ["%s"], "token": "%s", "interval": "1s", "tls": {"mode": "plaintext"}}""".formatted(other.port(), set, other.token()))
                .expect(201);
        await().atMost(PATIENCE).until(() -> database.itemsOf(set).size() == 1);
        List<Integer> working = IntStream.range(0, 2)
                .filter(i -> replicas.get(i)
                        .get("/actuator/prometheus")
                        .body()
                        .contains("kind=\"accepted\",peer=\"other\"} 1"))
                .boxed()
                .toList();
        assertThat(working).hasSize(1);

        processes[working.get(0)].kill();
        long killed = System.nanoTime();
        other.add(set, Items.numbered(1, 2)).ok();

        await().atMost(PATIENCE).until(() -> database.itemsOf(set).size() == 2);
        System.out.println("The worker moved in "
                + Duration.ofNanos(System.nanoTime() - killed).toMillis() + " ms");
    }

    private JarProcess launch() throws IOException {
        return new JarProcess(
                folder,
                "-Xmx512m",
                "--negentropy.sync.lease=3s",
                "--spring.r2dbc.url=" + address.to(database).url(),
                "--spring.r2dbc.username=postgres",
                "--negentropy.admin-token=" + TestService.TOKEN);
    }
}
