package dev.negentropy.relay.live;

import static org.assertj.core.api.Assertions.assertThat;

import dev.negentropy.access.RequestContext;
import dev.negentropy.nostr.Event;
import dev.negentropy.nostr.Filter;
import dev.negentropy.relay.store.LoggedEvent;
import dev.negentropy.testing.Author;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class SubscriberIndexTest {

    @Test
    void anEventIsTriedOnlyAgainstSubscribersThatNameOneOfItsKeys() {
        Event event = Author.create().note(1, "t=7");
        SubscriberIndex subscribers = new SubscriberIndex();
        List<Counting> all = IntStream.range(0, 1000)
                .mapToObj(i ->
                        new Counting(Filter.ALL.withKinds(Set.of(1)).withTag('t', Set.of("" + i)), new AtomicInteger()))
                .toList();
        all.forEach(subscribers::add);
        all.forEach(subscriber -> subscriber.asked.set(0));

        assertThat(subscribers.matching(event)).containsExactly(all.get(7));
        assertThat(all.stream().filter(subscriber -> subscriber.asked.get() > 0))
                .containsExactly(all.get(7));

        all.forEach(subscribers::remove);
        assertThat(subscribers.isEmpty()).isTrue();
    }

    private record Counting(Filter filter, AtomicInteger asked) implements EventSubscriber {
        @Override
        public List<Filter> filters() {
            asked.incrementAndGet();
            return List.of(filter);
        }

        @Override
        public RequestContext context() {
            throw new UnsupportedOperationException();
        }

        @Override
        public void deliver(List<LoggedEvent> events) {
            throw new UnsupportedOperationException();
        }

        @Override
        public void fail(RuntimeException error) {
            throw error;
        }
    }
}
