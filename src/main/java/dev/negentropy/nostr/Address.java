package dev.negentropy.nostr;

import static java.util.Objects.requireNonNullElse;

import dev.negentropy.protocol.Id;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * What the versions of a replaceable or addressable event share.
 *
 * @param identifier the {@code d} tag's value; always empty for a replaceable kind
 */
public record Address(int kind, Id author, String identifier) {

    private static final Pattern FORM = Pattern.compile("(\\d{1,5}):([0-9a-f]{64})(?::(.*))?", Pattern.DOTALL);

    /** Parses the value of an {@code a} tag. */
    public static Optional<Address> parse(String text) {
        Matcher parts = FORM.matcher(text);
        return parts.matches()
                ? Optional.of(new Address(
                        Integer.parseInt(parts.group(1)),
                        Id.fromHex(parts.group(2)),
                        requireNonNullElse(parts.group(3), "")))
                : Optional.empty();
    }

    @Override
    public String toString() {
        return kind + ":" + author + ":" + identifier;
    }
}
