package dev.negentropy.testing;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.negentropy.nostr.Event;
import dev.negentropy.nostr.Kinds;
import dev.negentropy.nostr.Signer;
import dev.negentropy.protocol.Item;
import dev.negentropy.protocol.Items;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A Nostr key of a test's own, so that tests that share a relay do not meet. */
public record Author(Signer signer) {

    private static final AtomicInteger COUNT = new AtomicInteger();

    public static Author create() {
        return new Author(new Signer(Items.id(COUNT.incrementAndGet()).toBytes()));
    }

    public static String json(Event event) {
        return new String(event.toJson(), UTF_8);
    }

    public static List<Item> items(Collection<Event> events) {
        return events.stream().map(Event::item).toList();
    }

    public String key() {
        return signer.pubkey().toHex();
    }

    /** Returns a filter of this author's events, with more fields if given, such as {@code "limit":1}. */
    public String filter(String... fields) {
        return Stream.concat(Stream.of("\"authors\":[\"" + key() + "\"]"), Stream.of(fields))
                .collect(Collectors.joining(",", "{", "}"));
    }

    /** Each tag is given as {@code name=value}, or as a name alone. */
    public Event event(long createdAt, int kind, String content, String... tags) {
        return signer.sign(
                createdAt,
                kind,
                Stream.of(tags).map(tag -> List.of(tag.split("=", 2))).toList(),
                content);
    }

    public Event note(long createdAt, String... tags) {
        return event(createdAt, 1, "", tags);
    }

    /** Returns notes dated {@code from} up to {@code to}. */
    public List<Event> notes(int from, int to) {
        return IntStream.range(from, to).mapToObj(this::note).toList();
    }

    public Event deletion(long createdAt, String... tags) {
        return event(createdAt, Kinds.DELETION, "", tags);
    }
}
