package dev.negentropy.nostr;

import com.github.benmanes.caffeine.cache.Caffeine;
import com.github.benmanes.caffeine.cache.LoadingCache;
import java.util.Arrays;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JacksonException;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/**
 * The text that a filter searches for (NIP-50). An event matches if its content has every word of the text, in any order
 * and case. No character is an operator. Immutable.
 */
public final class Search {

    private static final int MAX_LENGTH = 1000;

    /** NIP-50's {@code key:value}, but not a URL or a {@code nostr:} reference. None is supported, so all are ignored. */
    private static final Pattern EXTENSION = Pattern.compile("(?<!\\S)(?!nostr:)[a-z]+:[\\w.-]+(?!\\S)");

    /** A new event is matched against every subscriber's search in turn, and is split into terms only once. */
    private static final LoadingCache<Event, long[]> RECENT_EVENTS = Caffeine.newBuilder()
            .weakKeys()
            .maximumSize(64)
            .executor(Runnable::run)
            .build(Search::termsOf);

    private final String text;
    private final long[] terms;

    private Search(String text, long[] terms) {
        this.text = text;
        this.terms = terms;
    }

    /**
     * Parses the {@code search} field of a filter.
     *
     * @param text what the client sent
     * @return the search, or empty if the text is blank or has only extensions, and so rules out no event
     * @throws InvalidInput if the text has over 1,000 characters
     */
    public static Optional<Search> parse(String text) {
        if (text.length() > MAX_LENGTH) {
            throw new InvalidInput("search must have at most " + MAX_LENGTH + " characters");
        }
        String words = EXTENSION.matcher(text).replaceAll(" ");
        if (words.isBlank()) {
            return Optional.empty();
        }
        long[] terms = Terms.ofQuery(words);
        // Punctuation alone gets a term that no event has.
        return Optional.of(new Search(text, terms.length > 0 ? terms : new long[] {Terms.hash(" ")}));
    }

    /**
     * {@return the hashes of the words by which an event is found, in ascending order}
     *
     * @param event any event. Of a profile, whose content is JSON, only the values count
     */
    public static long[] termsOf(Event event) {
        return Terms.ofContent(event.kind() == Kinds.PROFILE ? valuesOf(event.content()) : event.content());
    }

    /** {@return the text as the client sent it} */
    public String text() {
        return text;
    }

    /** {@return the hashes that an event's {@link #termsOf terms} must all include} */
    public long[] terms() {
        return terms.clone();
    }

    /**
     * {@return whether an event has every word}
     *
     * @param event the event to test
     */
    public boolean matches(Event event) {
        long[] held = RECENT_EVENTS.get(event);
        return LongStream.of(terms).allMatch(term -> Arrays.binarySearch(held, term) >= 0);
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Search search && text.equals(search.text);
    }

    @Override
    public int hashCode() {
        return text.hashCode();
    }

    @Override
    public String toString() {
        return text;
    }

    private static String valuesOf(String profile) {
        try {
            JsonNode fields = JsonMapper.shared().readTree(profile);
            return fields.isObject()
                    ? fields.valueStream().map(value -> value.stringValue("")).collect(Collectors.joining(" "))
                    : profile;
        } catch (JacksonException notJson) {
            return profile;
        }
    }
}
