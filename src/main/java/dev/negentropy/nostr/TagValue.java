package dev.negentropy.nostr;

/**
 * The part of a tag that a filter can match. Immutable.
 *
 * @param name the tag's name, which is one ASCII letter
 * @param value the tag's first value
 */
public record TagValue(char name, String value) {

    static boolean isIndexed(String name) {
        char letter = name.length() == 1 ? name.charAt(0) : ' ';
        return (letter >= 'a' && letter <= 'z') || (letter >= 'A' && letter <= 'Z');
    }
}
