package dev.negentropy.database;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.negentropy.access.Credential;
import dev.negentropy.access.RequestContext;
import dev.negentropy.access.enforcement.Policies;
import dev.negentropy.index.TimeWindow;
import dev.negentropy.nostr.Filter;
import dev.negentropy.nostr.Signer;
import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.Item;
import dev.negentropy.protocol.Items;
import dev.negentropy.relay.store.EventQueries;
import dev.negentropy.sets.ChangeFeed;
import dev.negentropy.sets.FeedPosition;
import dev.negentropy.sets.RecordReads;
import dev.negentropy.sets.store.SetName;
import dev.negentropy.testing.Admin;
import dev.negentropy.testing.TestService;
import io.r2dbc.pool.ConnectionPool;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.r2dbc.core.DatabaseClient;
import reactor.core.Disposable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.test.StepVerifier;

class ConnectionsTest {
    private static final int ROUNDS = 300;
    private static final int CALLERS = 40;

    private final TestService service = TestService.shared();
    private final DatabaseClient database = service.bean(DatabaseClient.class);

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void callersThatCancelAtAnyMomentLeakNoConnection(boolean inTransaction) {
        Mono<Void> query = database.sql("SELECT generate_series(1, 10)")
                .map(row -> row.get(0))
                .all()
                .then();
        Mono<Void> work = inTransaction ? service.bean(Transactions.class).snapshot(query) : query;
        Random random = new Random(1);

        for (int round = 0; round < ROUNDS; round++) {
            List<Disposable> callers =
                    Stream.generate(work::subscribe).limit(CALLERS).toList();
            for (Disposable caller : callers) {
                LockSupport.parkNanos(random.nextInt(100_000));
                caller.dispose();
            }
        }

        awaitNoConnectionInUse();
        assertThat(
                        service.database()
                                .sql(
                                        "SELECT query FROM pg_stat_activity WHERE datname = current_database() AND state = 'idle in transaction'"))
                .isEmpty();
    }

    @Test
    void aReaderThatStopsReadingKeepsNoConnection() {
        RequestContext admin = service.bean(Policies.class)
                .authenticate(
                        RequestContext.anonymous(RequestContext.Caller.HTTP, null, Map.of()),
                        new Credential.Bearer(TestService.TOKEN))
                .block();
        SetName set = new SetName(service.api().newSet(Items.numbered(0, 1)));
        FeedPosition start = service.bean(ChangeFeed.class)
                .follow(admin, set, null)
                .blockFirst()
                .position();
        service.api().add(set.text(), Items.numbered(1, 5000)).ok();
        Items.numbered(5000, 5040)
                .forEach(item -> service.api().add(set.text(), List.of(item)).ok());
        Signer author = new Signer(Id.sha256(set.text().getBytes(UTF_8)).toBytes());
        IntStream.range(0, 4)
                .forEach(i -> new Admin(service.api()).publish(author.sign(i, 1, List.of(), "x".repeat(600_000))));

        List<Flux<?>> streams = List.of(
                service.bean(RecordReads.class).export(admin, set, TimeWindow.ALL, null, Long.MAX_VALUE),
                service.bean(RecordReads.class)
                        .fetch(
                                admin,
                                set,
                                Items.numbered(0, 5000).stream().map(Item::id).toList()),
                service.bean(ChangeFeed.class).follow(admin, set, start),
                service.bean(EventQueries.class)
                        .query(admin, List.of(Filter.ALL.withAuthors(Set.of(author.pubkey())))));

        for (Flux<?> stream : streams) {
            StepVerifier.create(stream, 1)
                    .expectNextCount(1)
                    .then(this::awaitNoConnectionInUse)
                    .thenCancel()
                    .verify();
        }
    }

    /** It must stay so for a while, since a stream takes a moment to ask for its next page. */
    private void awaitNoConnectionInUse() {
        await().during(Duration.ofMillis(100))
                .pollInterval(Duration.ofMillis(20))
                .until(() -> service.bean(ConnectionPool.class)
                                .getMetrics()
                                .orElseThrow()
                                .acquiredSize()
                        == 0);
    }
}
