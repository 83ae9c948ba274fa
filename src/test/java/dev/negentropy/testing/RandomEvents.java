package dev.negentropy.testing;

import dev.negentropy.nostr.Event;
import dev.negentropy.nostr.Filter;
import dev.negentropy.nostr.FilterJson;
import dev.negentropy.nostr.Search;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import tools.jackson.core.json.JsonWriteFeature;
import tools.jackson.databind.json.JsonMapper;

/** Events and filters drawn from so few values that they often match. */
public final class RandomEvents {

    private static final List<String> VALUES = List.of("a", "ab", "AB", "", "\0", "\ud800", "\ud801", "é");
    private static final List<String> WORDS =
            List.of("cat", "CAT", "cats", "Straße", "strasse", "東京", "京都", "東京都", "京", "🍕", "%");

    private final Random random;
    private final List<Author> authors =
            Stream.generate(Author::create).limit(4).toList();
    private final List<Integer> kinds;
    private final List<Event> made = new ArrayList<>();

    public RandomEvents(Random random, List<Integer> kinds) {
        this.random = random;
        this.kinds = kinds;
    }

    public List<Author> authors() {
        return authors;
    }

    public Event event() {
        String[] tags = Stream.generate(() -> pick(List.of('t', 'T', 'p', 'd')))
                .limit(random.nextInt(4))
                .map(name -> name + "=" + value(name))
                .toArray(String[]::new);
        Event event = pick(authors).event(random.nextInt(30), pick(kinds), made.size() + " " + words(4), tags);
        made.add(event);
        return event;
    }

    /** Returns a filter with no limit. */
    public Filter filter() {
        Filter filter = Filter.ALL;
        if (!made.isEmpty() && random.nextInt(6) == 0) {
            filter = filter.withIds(some(() -> pick(made).id(), 25));
        }
        if (random.nextInt(3) == 0) {
            filter = filter.withAuthors(some(() -> pick(authors).signer().pubkey(), 3));
        }
        if (random.nextInt(3) == 0) {
            filter = filter.withKinds(some(() -> pick(kinds), 3));
        }
        for (char name : List.of('t', 'T', 'p')) {
            if (random.nextInt(4) == 0) {
                filter = filter.withTag(name, some(() -> value(name), 5));
            }
        }
        return filter.withTimes(
                random.nextInt(3) == 0 ? random.nextInt(20) : 0,
                random.nextInt(3) == 0 ? random.nextInt(32) - 1 : Long.MAX_VALUE);
    }

    /** Returns a filter with no limit that searches for a word or two. */
    public Filter search() {
        return (random.nextBoolean() ? Filter.ALL : filter())
                .withSearch(Search.parse(pick(WORDS) + " " + words(1)).orElseThrow());
    }

    /** Escapes everything but ASCII, so that half a surrogate pair survives the trip. */
    public static String json(Filter filter) {
        return JsonMapper.shared()
                .writer()
                .with(JsonWriteFeature.ESCAPE_NON_ASCII)
                .writeValueAsString(FilterJson.write(filter));
    }

    private String words(int most) {
        return Stream.generate(() -> pick(WORDS))
                .limit(random.nextInt(most + 1))
                .collect(Collectors.joining(pick(List.of(" ", ", ", "\0"))));
    }

    private String value(char name) {
        return name == 'p' ? pick(authors).key() : pick(VALUES);
    }

    private <T> Set<T> some(Supplier<T> source, int most) {
        return Stream.generate(source)
                .limit(random.nextInt(20) == 0 ? 0 : 1 + random.nextInt(most))
                .collect(Collectors.toCollection(LinkedHashSet::new));
    }

    private <T> T pick(List<T> choices) {
        return choices.get(random.nextInt(choices.size()));
    }
}
