package dev.negentropy.nostr;

/** A single-letter tag's name and first value, which is what a filter can ask for. */
public record TagValue(char name, String value) {

    static boolean isIndexed(String name) {
        char letter = name.length() == 1 ? name.charAt(0) : ' ';
        return (letter >= 'a' && letter <= 'z') || (letter >= 'A' && letter <= 'Z');
    }
}
