package dev.negentropy;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.negentropy.Follower.Outcome;
import dev.negentropy.testing.TestDatabase;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import org.awaitility.core.ConditionTimeoutException;

/** A follower of one kind for each of the two replicas. One that has ended is replaced. */
final class Followers implements AutoCloseable {

    private final String kind;
    private final IntFunction<Follower> starter;
    private final List<Follower> followers = new ArrayList<>();

    Followers(String kind, IntFunction<Follower> starter) {
        this.kind = kind;
        this.starter = starter;
        followers.add(starter.apply(0));
        followers.add(starter.apply(1));
    }

    /** Waits until each is whole or has ended, and fails if one does neither or has an outcome that is not allowed. */
    List<Outcome> check(TestDatabase database, Set<Outcome> allowed, Duration patience) {
        List<Outcome> outcomes = new ArrayList<>();
        for (int replica = 0; replica < followers.size(); replica++) {
            Outcome outcome = awaitOutcome(followers.get(replica), database, patience);
            assertThat(outcome).as("%s %d", kind, replica).isIn(allowed);
            if (outcome != Outcome.WHOLE) {
                followers.set(replica, starter.apply(replica)).close();
            }
            outcomes.add(outcome);
        }
        return outcomes;
    }

    @Override
    public void close() {
        followers.forEach(Follower::close);
    }

    private Outcome awaitOutcome(Follower follower, TestDatabase database, Duration patience) {
        Supplier<Optional<Outcome>> comparison = follower.comparisonWith(database);
        try {
            return await().atMost(patience)
                    .pollDelay(Duration.ZERO)
                    .pollInterval(Duration.ofMillis(20))
                    .until(comparison::get, Optional::isPresent)
                    .orElseThrow();
        } catch (ConditionTimeoutException e) {
            throw new AssertionError(
                    "A %s is not whole, and was not told by %s. It has %s".formatted(kind, Instant.now(), follower), e);
        }
    }
}
