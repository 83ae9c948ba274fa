package dev.negentropy;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.negentropy.protocol.Items;
import dev.negentropy.testing.Api;
import dev.negentropy.testing.JarProcess;
import dev.negentropy.testing.TestDatabase;
import dev.negentropy.testing.TestServer;
import dev.negentropy.testing.TestService;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.Random;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/**
 * Two real processes on one PostgreSQL, under continuous writes, deletes and syncs, while things fail. For a longer run:
 * {@code mvn verify -Dtest=none -Dsurefire.failIfNoSpecifiedTests=false -Dit.test=FaultIT -Dfaults=50}.
 */
class FaultIT {

    private static final int FAULTS = Integer.getInteger("faults", 6);
    private static final Duration PATIENCE = Duration.ofMinutes(2);

    @TempDir
    Path folder;

    private final TestServer server = new TestServer();
    private final TestDatabase database = server.newDatabase();
    private final JarProcess[] processes = new JarProcess[2];
    private final AtomicReferenceArray<Api> replicas = new AtomicReferenceArray<>(2);

    private enum Fault {
        KILL_REPLICA,
        CRASH_DATABASE,
        CUT_LISTENERS
    }

    @AfterEach
    void stopEverything() throws IOException {
        Stream.of(processes).filter(Objects::nonNull).forEach(JarProcess::kill);
        server.close();
    }

    @Test
    @Timeout(value = 1, unit = TimeUnit.HOURS)
    void nothingAcknowledgedIsLostAndEveryIndexEndsEqualToItsTable() throws Exception {
        Random random = new Random(Long.getLong("seed", 6));
        processes[0] = launch();
        processes[1] = launch();
        replicas.set(0, processes[0].api(TestService.TOKEN));
        replicas.set(1, processes[1].api(TestService.TOKEN));
        List<Fault> faults = new ArrayList<>(IntStream.range(0, FAULTS)
                .mapToObj(i -> Fault.values()[i % Fault.values().length])
                .toList());
        Collections.shuffle(faults, random);

        Workload workload = new Workload(replicas::get);
        try (workload) {
            for (Fault fault : faults) {
                workload.awaitProgress(PATIENCE);
                inflict(fault, random.nextInt(2));
            }
            workload.awaitProgress(PATIENCE);
        }

        workload.assertNothingLost(database);
        System.out.println(FAULTS + " faults: " + workload);
        assertThat(processes[0].log() + processes[1].log()).doesNotContain("does not match the database");
        assertAPeersWorkerMoves();
    }

    private void inflict(Fault fault, int victim) throws IOException {
        switch (fault) {
            case KILL_REPLICA -> {
                processes[victim].kill();
                processes[victim] = launch();
                replicas.set(victim, processes[victim].api(TestService.TOKEN));
            }
            case CRASH_DATABASE -> server.crash();
            case CUT_LISTENERS ->
                database.sql("SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE query LIKE 'LISTEN%'");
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
                "--spring.r2dbc.url=" + database.url(),
                "--spring.r2dbc.username=postgres",
                "--negentropy.admin-token=" + TestService.TOKEN);
    }
}
